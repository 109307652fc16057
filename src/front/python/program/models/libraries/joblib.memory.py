"""`joblib.Memory`: the key is the function's name and the content of its bound arguments."""

import functools as _functools

from _caching import Store as _Store
from _caching import copied as _copied
from _caching import first as _first
from _caching import unmodelled as _unmodelled
from obspure import arguments as _arguments
from obspure import evict as _evict

# Two objects may name one folder.
_entries = _Store()


class Memory:
    def __init__(self, location=None, *, compress=False, verbose=1, **others):
        self.location = location
        self._refused = _first(others)

    def cache(self, func=None, ignore=None, verbose=None, cache_validation_callback=None, **others):
        refused = self._refused or _first(others) or cache_validation_callback

        def decorate(function):
            name = function.__qualname__

            @_functools.wraps(function)
            def wrapper(*args, **kwargs):
                if refused is not None:
                    return _unmodelled()
                key = (name, repr(_arguments(function, args, kwargs, ignore or ())))
                if key in _entries:
                    return _copied(_entries[key])
                value = function(*args, **kwargs)
                _entries[key] = _copied(value)
                return value

            def other(*args, **kwargs):
                return _unmodelled()

            wrapper.func = function
            wrapper.clear = lambda warn=True: _forget(name)
            wrapper.call = wrapper.call_and_shelve = wrapper.check_call_in_cache = other
            return wrapper

        return decorate if func is None else decorate(func)

    def eval(self, func, *args, **kwargs):
        return self.cache(func)(*args, **kwargs)

    def clear(self, warn=True):
        _entries.clear()

    def reduce_size(self, bytes_limit=None, items_limit=None, age_limit=None):
        _evict(_entries)


def _forget(name):
    for key in list(_entries):
        if key[0] == name:
            del _entries[key]
