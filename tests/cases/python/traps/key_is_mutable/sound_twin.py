# Like mutable_key_object.py, but `bump` clears the cache.
# flags: --all
from functools import cache


class Counter:
    def __init__(self):
        self._n = 0

    def bump(self):
        self._n += 1
        Counter.f.cache_clear()

    @cache
    def f(self) -> int:  # expect: proved
        return self._n
