# flags: --function show
import functools

from typing import NamedTuple
class Cell(NamedTuple):
    v: object
@functools.lru_cache(maxsize=None)
def _show(c):
    return repr(c.v)
def flag(b: bool):
    return _show(Cell(b))
def show(n: int):  # expect: not-proved
    return _show(Cell(n))
