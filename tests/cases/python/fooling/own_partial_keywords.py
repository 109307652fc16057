# flags: --function cached
import functools

_parse = functools.partial(int, base=10)
@functools.lru_cache(maxsize=None)
def cached(s: str):  # expect: not-proved
    return _parse(s)
def configure(k: int):
    _parse.keywords["base"] = k
