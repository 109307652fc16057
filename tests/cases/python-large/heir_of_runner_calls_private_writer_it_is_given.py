# Heir of runner calls private writer it is given.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `V().run()` and `f(1); V().run()`
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
def _w():
    global _rate
    _rate = 5
class U:
    def _use(self, g):
        pass
    def run(self):
        self._use(_w)
class V(U):
    def _use(self, g):
        g()
