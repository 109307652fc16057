# Heir overrides classmethod that invalidates.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `Quiet.set()` and `f(1); Quiet.set()`
import functools
_rate = 2
@functools.lru_cache(maxsize=None)
def f(x: int) -> int:  # expect: not-proved
    return x * _rate
class Settings:
    @classmethod
    def set(cls):
        global _rate
        _rate = 5
        cls._changed()
    @classmethod
    def _changed(cls):
        f.cache_clear()
class Quiet(Settings):
    @classmethod
    def _changed(cls):
        pass
