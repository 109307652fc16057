# Heir of argument edits table.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `run(V())` and `f(1); run(V())`
_t = {'k': 2}
_cache = {}
def f(x: int) -> int:  # expect: pure-if
    if x not in _cache:
        _cache[x] = x * _t['k']
    return _cache[x]
class U:
    def use(self, t):
        pass
def run(u: U):
    u.use(_t)
class V(U):
    def use(self, t):
        t['k'] = 5
