# Heir of writer argument is stored and changes.
# flags: --function f
# histories, after `use(Var())` and ending in `f(1)`: `poke()` and `f(1); poke()`
class Src:
    def k(self):
        return 2
_s = Src()
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _s.k()
    return _cache[x]
def use(s: Src):
    global _s
    _s = s
    _cache.clear()
_n = 1
def poke():
    global _n
    _n = 5
class Var(Src):
    def k(self):
        return _n
