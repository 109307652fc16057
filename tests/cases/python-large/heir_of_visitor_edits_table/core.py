# Heir of visitor edits table.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `from heir_of_visitor_edits_table.a import V; V().run()` and `f(1); from heir_of_visitor_edits_table.a import V; V().run()`
_t = {'k': 2}
_cache = {}
def f(x: int) -> int:  # expect: pure-if
    if x not in _cache:
        _cache[x] = x * _t['k']
    return _cache[x]
class U:
    def _use(self, t):
        pass
    def run(self):
        self._use(_t)
