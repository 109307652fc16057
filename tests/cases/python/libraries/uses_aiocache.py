from aiocache import cached


@cached(key_builder=lambda f, a, b: f"{a}:{b}")
async def own_key(a: int, b: int):  # expect: pure
    return a - b


@cached(key="k")
async def fixed_key(a: int):  # expect: not-proved
    return a * 2


@cached(noself=True)
async def first_argument_dropped(a: int, b: int):  # expect: not-proved
    return a - b


@cached(alias="default")
async def option_without_a_model(a: int):  # expect: not-proved
    return a * 2
