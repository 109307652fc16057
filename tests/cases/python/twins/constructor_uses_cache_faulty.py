# The cache that the constructor uses leaves an argument out of its key.
from functools import cached_property

_masks = {}


def _mask(bits: int, width: int):  # expect: suspect
    key = bits
    if key not in _masks:
        _masks[key] = ((1 << bits) - 1) << width
    return _masks[key]


class Field:
    def __init__(self, bits: int, width: int):
        self._mask = _mask(bits, width)

    @cached_property
    def inverse(self):  # expect: not-proved
        return ~self._mask
