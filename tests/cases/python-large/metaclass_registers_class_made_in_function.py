# Metaclass registers class made in function.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `poke()` and `f(1); poke()`
_t = {'k': 2}
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _t['k']
    return _cache[x]
class _Meta(type):
    def __init__(cls, *a):
        _t['k'] += 1
class _Base(metaclass=_Meta):
    pass
def poke():
    class P(_Base):
        pass
