"""Streamlit's caches, whose keys leave out the parameters that start with an underscore."""

from _caching import Backend as _Backend
from _caching import clear as _clear
from _caching import first as _first
from _caching import memoized as _memoized
from obspure import arguments as _arguments
from obspure import call_later as _call_later
from obspure import fingerprint as _fingerprint
from obspure import read_request as _read_request
from obspure import unmodelled as _unmodelled


def _decorator(shares=None):
    backend = _Backend()

    def cache(
        func=None,
        *,
        ttl=None,
        max_entries=None,
        show_spinner=True,
        show_time=False,
        persist=None,
        **others,
    ):
        refused = _first(others)

        def decorate(function):
            def key_of(args, kwargs):
                values = _arguments(function, args, kwargs, (), "_")
                return function.__module__, _fingerprint(values)

            def clear(*args, **kwargs):
                # Which entry goes depends on how its arguments were passed, so any may stay.
                if not args and not kwargs:
                    wrapper._forget((), {})

            # Functions with one name and one text share entries, whatever they close over.
            wrapper = _memoized(function, backend, function.__qualname__, key_of, refused, shares)
            wrapper.clear = clear
            return wrapper

        return decorate if func is None else decorate(func)

    cache.clear = lambda: _clear(backend)
    return cache


cache_data = _decorator()
cache_resource = _decorator(shares=True)


class _SessionState:
    """It differs from one visitor to the next."""

    def __init__(self):
        self._values = {}

    def __getitem__(self, name):
        _read_request()
        return self._values[name]

    def get(self, name, default=None):
        _read_request()
        return self._values.get(name, default)

    def __contains__(self, name):
        _read_request()
        return name in self._values

    def __getattr__(self, name):
        return self[name]

    def __setitem__(self, name, value):
        self._values = _unmodelled()

    def __delitem__(self, name):
        self._values = _unmodelled()


def set_session_state(values):
    session_state._values = values


session_state = _SessionState()
_call_later(set_session_state)
