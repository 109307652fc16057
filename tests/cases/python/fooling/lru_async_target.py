# flags: --function fetch
import functools

@functools.lru_cache(maxsize=None)
async def fetch(n: int):  # expect: not-proved
    return n + 1
