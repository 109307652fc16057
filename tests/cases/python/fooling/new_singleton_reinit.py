# flags: --function Unit.factor
import functools

class Unit:
    _all = {}
    def __new__(cls, name: str, scale: int):
        if name not in cls._all:
            cls._all[name] = super().__new__(cls)
        return cls._all[name]
    def __init__(self, name: str, scale: int):
        self._scale = scale
    @functools.cached_property
    def factor(self):  # expect: not-proved
        return self._scale * 10
