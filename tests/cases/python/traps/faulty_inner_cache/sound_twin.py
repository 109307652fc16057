# Like constructor_uses_faulty_cache.py, but the constructor's cache is keyed by both arguments.
# flags: --all
from functools import cache


@cache
def _sum(a: int, b: int) -> int:
    return a + b


class Box:
    def __init__(self, a: int, b: int):
        self._side = _sum(a, b)
        self._volume = None

    def f(self) -> int:  # expect: proved
        if self._volume is None:
            self._volume = self._side**3
        return self._volume
