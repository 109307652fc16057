# flags: --function lookup
import functools

RATES = {"a": 1}
@functools.lru_cache(maxsize=None)
def lookup(k: str):  # expect: not-proved
    return RATES.get(k, 0)
