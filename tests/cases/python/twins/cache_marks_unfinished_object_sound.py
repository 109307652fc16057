# The cache leaves the new object alone.
from functools import cached_property

_codes = {}


def _code(name: str, owner):
    if name not in _codes:
        _codes[name] = len(name)
    return _codes[name]


class Tag:
    def __init__(self, name: str):
        self._is_first = False
        self._code = _code(name, self)

    @cached_property
    def summary(self):  # expect: pure
        return (self._code, self._is_first)
