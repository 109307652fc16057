# Metaclass new registers plugin in other module.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `import metaclass_new_registers_plugin_in_other_module.a` and `f(1); import metaclass_new_registers_plugin_in_other_module.a`
_t = {'k': 2}
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _t['k']
    return _cache[x]
class _Meta(type):
    def __new__(m, n, b, d):
        _t['k'] += 1
        return super().__new__(m, n, b, d)
class Base(metaclass=_Meta):
    pass
