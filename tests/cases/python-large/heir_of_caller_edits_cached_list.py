# Heir of caller edits cached list.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `pass` and `V().run()`
_cache = {}
def _g(x):
    if x not in _cache:
        _cache[x] = [x]
    return _cache[x]
def f(x: int) -> int:  # expect: pure-if
    return len(_g(x))
class U:
    def _use(self, l):
        pass
    def run(self):
        self._use(_g(1))
class V(U):
    def _use(self, l):
        l.append(2)
