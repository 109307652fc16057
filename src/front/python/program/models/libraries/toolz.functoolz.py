"""`toolz.memoize`, which never evicts."""

import functools as _functools

from obspure import parameters as _parameters


def _key(shape, args, kwargs):
    if shape == "one":
        return args[0]
    if shape == "options":
        return (args or None, tuple(sorted(kwargs.items())) if kwargs else None)
    return args


def _memoized(function, key, cache=None):
    entries = {} if cache is None else cache
    shape = _parameters(function)

    @_functools.wraps(function)
    def wrapper(*args, **kwargs):
        custom = key
        entry = _key(shape, args, kwargs) if custom is None else custom(args, kwargs)
        try:
            return entries[entry]
        except KeyError:
            value = entries[entry] = function(*args, **kwargs)
            return value

    return wrapper


def memoize(func=None, cache=None, key=None):
    if func is None:
        return lambda function: _memoized(function, key, cache)
    return _memoized(func, key, cache)
