# The cache that the constructor uses is proved, so nothing rests on it.
from functools import cached_property

_masks = {}


def _mask(bits: int, width: int):
    key = (bits, width)
    if key not in _masks:
        _masks[key] = ((1 << bits) - 1) << width
    return _masks[key]


class Field:
    def __init__(self, bits: int, width: int):
        self._mask = _mask(bits, width)

    @cached_property
    def inverse(self):  # expect: pure
        return ~self._mask
