from async_lru import alru_cache


@alru_cache(maxsize=8, ttl=60)
async def whole_key(a: int, b: int):  # expect: pure
    return a - b


@alru_cache(key=lambda a, b: a)
async def short_key(a: int, b: int):  # expect: suspect key-omits-argument
    return a - b


@alru_cache
async def shared_list(a: int):  # expect: suspect shared-result
    return [a]
