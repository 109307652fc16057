# Heir of settings raises before invalidation.
# flags: --function f
# histories, after `import contextlib` and ending in `f(1)`: `exec('with contextlib.suppress(ValueError): Strict().set()')` and `f(1); exec('with contextlib.suppress(ValueError): Strict().set()')`
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
class Settings:
    def set(self):
        global _rate
        _rate = 5
        self._check()
        _cache.clear()
    def _check(self):
        pass
class Strict(Settings):
    def _check(self):
        raise ValueError
