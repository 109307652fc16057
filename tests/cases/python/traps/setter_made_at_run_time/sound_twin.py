# Like setter_made_by_property_call.py, but the setter drops the cached value.
# flags: --all
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self._side = side

    def _set(self, side):
        self._side = side
        self.__dict__.pop("f", None)

    side = property(lambda self: self._side, _set)

    @cached_property
    def f(self) -> int:  # expect: proved
        return self._side**3
