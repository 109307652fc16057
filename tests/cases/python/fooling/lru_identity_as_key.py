# flags: --function factor
import functools

class Unit:
    def __init__(self, name):
        self.name = name
@functools.lru_cache(maxsize=1)
def _unit(name):
    return Unit(name)
_FACTORS = {_unit("km"): 1000}
def factor(name: str):  # expect: not-proved
    return _FACTORS.get(_unit(name), 1)
