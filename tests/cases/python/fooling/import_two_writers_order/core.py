# Two modules that the target's module imports set the rate, and a client may import them in the other order.
import functools
from . import first, second
from .base import rates
@functools.cache
def price(n: int) -> int:  # expect: not-proved
    return n * rates["now"]
