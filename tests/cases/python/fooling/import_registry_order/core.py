# Two plugins register at import in an order that a client can change, and the cache reads the first.
import functools
from . import first, second
from ._base import names
@functools.cache
def default(n: int) -> str:  # expect: not-proved
    return names[n]
