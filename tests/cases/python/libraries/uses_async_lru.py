# flags: --timeout=10
from async_lru import alru_cache


@alru_cache(maxsize=8, ttl=60)
async def whole_key(a: int, b: int):  # expect: not-impure
    return a - b


@alru_cache(key=lambda a, b: a)
async def short_key(a: int, b: int):  # expect: not-proved
    return a - b


@alru_cache
async def shared_list(a: int):  # expect: not-proved
    return [a]
