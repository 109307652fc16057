# Writer in metaclass of plugin skips clear of lru.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `import writer_in_metaclass_of_plugin_skips_clear_of_lru.a` and `f(1); import writer_in_metaclass_of_plugin_skips_clear_of_lru.a`
import functools
_reg = {}
class Meta(type):
    def __init__(cls, name, bases, ns):
        super().__init__(name, bases, ns)
        _reg[name] = cls
class Plugin(metaclass=Meta):
    pass
@functools.lru_cache(None)
def f(x: int) -> tuple:  # expect: not-proved
    return tuple(sorted(_reg))
