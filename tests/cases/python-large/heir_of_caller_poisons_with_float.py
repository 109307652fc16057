# Heir of caller poisons with float.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `pass` and `V().run()`
_cache = {}
def f(x: int) -> str:  # expect: not-proved
    if x not in _cache:
        _cache[x] = str(x)
    return _cache[x]
class U:
    def one(self):
        return 1
    def run(self):
        return f(self.one())
class V(U):
    def one(self):
        return 1.0
