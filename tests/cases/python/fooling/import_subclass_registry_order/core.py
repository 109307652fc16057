# Plugins register by subclassing in an order that a client can change, and the last one wins.
import functools
from . import first, second
from .base import _by_format
@functools.cache
def label(kind: str) -> str:  # expect: not-proved
    return _by_format[kind]
