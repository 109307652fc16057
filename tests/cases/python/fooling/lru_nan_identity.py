# flags: --function same_nan
import functools

@functools.lru_cache(maxsize=1)
def _parse(s):
    return float(s)
_first = {}
def same_nan(s: str):  # expect: not-proved
    v = _parse(s)
    return _first.setdefault(s, v) in [v]
