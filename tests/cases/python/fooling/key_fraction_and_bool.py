# flags: --function show
import functools

from fractions import Fraction
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(n: int, flag: bool):  # expect: not-proved
    return _text(flag if flag else Fraction(n), 4)
