# Heir of writer argument raises.
# flags: --function f
# histories, after `import contextlib` and ending in `f(1)`: `exec('with contextlib.suppress(ValueError): put(Strict())')` and `f(1); exec('with contextlib.suppress(ValueError): put(Strict())')`
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
class Src:
    def check(self):
        pass
def put(s: Src):
    global _rate
    _rate = 5
    s.check()
    _cache.clear()
class Strict(Src):
    def check(self):
        raise ValueError
