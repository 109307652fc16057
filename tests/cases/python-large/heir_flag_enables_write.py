# Heir flag enables write.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `V().run()` and `f(1); V().run()`
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
class U:
    on = False
    def run(self):
        global _rate
        if self.on:
            _rate = 5
class V(U):
    on = True
