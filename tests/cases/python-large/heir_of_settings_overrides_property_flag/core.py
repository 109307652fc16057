# Heir of settings overrides property flag.
# flags: --function f
# histories, after `from heir_of_settings_overrides_property_flag.a import Quiet` and ending in `f(1)`: `Quiet().set()` and `f(1); Quiet().set()`
import functools
_rate = 2
@functools.lru_cache(maxsize=None)
def f(x: int) -> int:  # expect: not-proved
    return x * _rate
class Settings:
    @property
    def auto(self):
        return True
    def set(self):
        global _rate
        _rate = 5
        if self.auto:
            f.cache_clear()
