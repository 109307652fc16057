"""What the models of libraries share."""

import copy
import time

from obspure import evict
from obspure import unmodelled as _refuse


class Store(dict):
    """A dict that may lose any entry between two calls."""

    def __init__(self):
        super().__init__()
        evict(self)


def unmodelled():
    """Nothing that uses its result is proved."""
    return _refuse()


def first(options):
    """The value of an option, or None if none is set."""
    for value in options.values():
        if value is not None:
            return value
    return None


def copied(value):
    """The value after a round trip through pickle."""
    if value is None or isinstance(value, (str, int, float, bytes)):
        return value
    return copy.deepcopy(value)


def expire(entries, key):
    """The entry may be lost now."""
    if key in entries and time.monotonic() < 0:
        del entries[key]
