"""`toolz.memoize`, which never evicts."""

import functools as _functools

from _caching import unmodelled as _unmodelled


def memoize(func=None, cache=None, key=None):
    def decorate(function):
        own = {}
        has_defaults = function.__defaults__ is not None

        @_functools.wraps(function)
        def wrapper(*args, **kwargs):
            given, custom = cache, key
            if custom is not None:
                entry = custom(args, kwargs)
            elif given is not None:
                # Others see this key, and its shape follows the signature.
                return _unmodelled()
            else:
                # Without a default in the signature, the real key leaves out the keywords.
                entry = (args, frozenset(kwargs.items())) if has_defaults else args
            if given is not None:
                try:
                    return given[entry]
                except KeyError:
                    value = given[entry] = function(*args, **kwargs)
                    return value
            if entry not in own:
                own[entry] = function(*args, **kwargs)
            return own[entry]

        return wrapper

    if func is None:
        return lambda *args, **kwargs: decorate(*args, **kwargs)
    return decorate(func)
