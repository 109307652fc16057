# flags: --function configure
import functools
import types

@functools.lru_cache(maxsize=None)
def _conf(name):
    return types.SimpleNamespace(name=name, level=0)
def configure(name: str, level: int):  # expect: not-proved
    c = _conf(name)
    if level:
        vars(c).update(level=level)
    return c.level
