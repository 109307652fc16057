"""`joblib.Memory`: the key is the function's name and the content of its bound arguments."""

from _caching import Backend as _Backend
from _caching import clear as _clear
from _caching import first as _first
from _caching import memoized as _memoized
from _caching import unmodelled as _unmodelled
from obspure import arguments as _arguments
from obspure import fingerprint as _fingerprint

# Two objects may name one folder.
_backend = _Backend()


class Memory:
    def __init__(self, location=None, *, compress=False, verbose=1, **others):
        self.location = location
        self._refused = _first(others)

    def cache(self, func=None, ignore=None, verbose=None, cache_validation_callback=None, **others):
        refused = self._refused or _first(others) or cache_validation_callback

        def decorate(function):
            def key_of(args, kwargs):
                return function.__module__, _fingerprint(_arguments(function, args, kwargs, ignore))

            def other(*args, **kwargs):
                return _unmodelled()

            wrapper = _memoized(function, _backend, function.__qualname__, key_of, refused)
            wrapper.func = function
            wrapper.clear = lambda warn=True: wrapper._forget((), {})
            wrapper.call = wrapper.call_and_shelve = wrapper.check_call_in_cache = other
            return wrapper

        return decorate if func is None else decorate(func)

    def eval(self, func, *args, **kwargs):
        return self.cache(func)(*args, **kwargs)

    def clear(self, warn=True):
        _clear(_backend)

    def reduce_size(self, bytes_limit=None, items_limit=None, age_limit=None):
        pass
