# flags: --all
from functools import lru_cache

_calls = {}


@lru_cache(maxsize=1)
def f(n: int) -> int:  # expect: not-proved
    _calls[n] = _calls.get(n, 0) + 1
    return _calls[n]
