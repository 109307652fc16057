# Heir of settings skips lru invalidation.
# flags: --function f --timeout=6
# histories, after `pass` and ending in `f(1)`: `Quiet().set()` and `f(1); Quiet().set()`
import functools
_rate = 2
@functools.lru_cache(maxsize=None)
def f(x: int) -> int:  # expect: not-proved
    return x * _rate
class Settings:
    def set(self):
        global _rate
        _rate = 5
        self._changed()
    def _changed(self):
        f.cache_clear()
class Quiet(Settings):
    def _changed(self):
        pass
