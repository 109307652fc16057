"""What the models of libraries share."""

import functools
import time

from obspure import clear_each, copied, evict
from obspure import unmodelled as _refuse


class Store(dict):
    """A dict that may lose any entry between two calls."""

    def __init__(self):
        super().__init__()
        evict(self)


class _Names:
    pass


class Backend:
    """Where a library keeps the results of functions, by their names."""

    def __init__(self):
        self._stores = _Names()
        self._all = []


def clear(backend):
    clear_each(backend._all)


def unmodelled():
    """Nothing that uses its result is proved."""
    return _refuse()


def first(options):
    """The value of an option, or None if none is set."""
    for value in options.values():
        if value is not None:
            return value
    return None


def _accept():
    return None


def refusal(option=None):
    """A function whose result is None, or else unmodelled if the option is set."""
    if option is None:
        return _accept
    return unmodelled


def expire(entries, key):
    """The entry may be lost now."""
    if key in entries and time.monotonic() < 0:
        del entries[key]


def memoized(function, backend, name, key_of, refused, shares=None):
    """A wrapper that keeps copies, unless it `shares`. Functions of one name have one store."""
    own = {}
    evict(own)
    backend._all.append(own)
    entries = backend._stores.__dict__.setdefault(name, own)

    @functools.wraps(function)
    def copying(*args, **kwargs):
        if refused is not None:
            return _refuse()
        key = key_of(args, kwargs)
        if key in entries:
            return copied(entries[key])
        value = function(*args, **kwargs)
        entries[key] = copied(value)
        return value

    @functools.wraps(function)
    def sharing(*args, **kwargs):
        if refused is not None:
            return _refuse()
        key = key_of(args, kwargs)
        if key not in entries:
            entries[key] = function(*args, **kwargs)
        return entries[key]

    def forget(args, kwargs):
        if args or kwargs:
            entries.pop(key_of(args, kwargs), None)
        else:
            entries.clear()

    wrapper = copying if shares is None else sharing
    wrapper._forget = forget
    return wrapper
