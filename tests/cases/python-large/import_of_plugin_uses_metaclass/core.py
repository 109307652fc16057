# Import of plugin uses metaclass.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `import import_of_plugin_uses_metaclass.a` and `f(1); import import_of_plugin_uses_metaclass.a`
_t = {'k': 2}
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _t['k']
    return _cache[x]
class _Meta(type):
    def __init__(cls, *a):
        _t['k'] += 1
class Base(metaclass=_Meta):
    pass
