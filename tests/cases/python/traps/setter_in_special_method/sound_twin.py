# Like setter_is_in_place_operator.py, but the operator drops the cached value.
# flags: --all
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self._side = side

    def __iadd__(self, n: int):
        self._side += n
        self.__dict__.pop("f", None)
        return self

    @cached_property
    def f(self) -> int:  # expect: proved
        return self._side**3
