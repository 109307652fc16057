# A miss marks the new object, so the first one differs from the second.
from functools import cached_property

_codes = {}


def _code(name: str, owner):
    if name not in _codes:
        owner._is_first = True
        _codes[name] = len(name)
    return _codes[name]


class Tag:
    def __init__(self, name: str):
        self._is_first = False
        self._code = _code(name, self)

    @cached_property
    def summary(self):  # expect: pure-if other-cache
        return (self._code, self._is_first)
