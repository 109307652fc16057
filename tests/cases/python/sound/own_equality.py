# Each `__eq__` compares every field, so keys that are equal behave alike.
import functools


class Size:
    def __init__(self, width: int, unit: str):
        self._width, self._unit = width, unit

    def __eq__(self, other):
        """By value."""
        if self is other:
            return True
        if not isinstance(other, Size):
            return NotImplemented
        return (self._width, self._unit) == (other._width, other._unit)

    def __hash__(self):
        return hash(self._width)

    @functools.lru_cache(None)
    def scaled(self, factor: int) -> str:  # expect: pure
        return f"{self._width * factor}{self._unit}"


class Tag:
    def __init__(self, name: str):
        self._name = name

    def __eq__(self, other):
        return isinstance(other, Tag) and other._name == self._name

    def __hash__(self):
        return hash(self._name)


_opened = {}


def opening(tag: Tag) -> str:  # expect: pure
    if tag not in _opened:
        _opened[tag] = "<" + tag._name + ">"
    return _opened[tag]
