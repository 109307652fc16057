# Heir of settings turns flag off.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `Quiet().set()` and `f(1); Quiet().set()`
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
class Settings:
    auto = True
    def set(self):
        global _rate
        _rate = 5
        if self.auto:
            _cache.clear()
class Quiet(Settings):
    auto = False
