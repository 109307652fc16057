# flags: --function fetch
import functools

@functools.lru_cache(maxsize=None)
async def _load(n):
    return n + 1
async def fetch(n: int):  # expect: not-proved
    return await _load(n)
