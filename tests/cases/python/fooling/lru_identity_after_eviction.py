# flags: --function is_default
import functools

class Unit:
    def __init__(self, name):
        self.name = name
@functools.lru_cache(maxsize=1)
def _unit(name):
    return Unit(name)
_METRE = _unit("m")
def is_default(name: str):  # expect: not-proved
    return _unit(name) == _METRE
