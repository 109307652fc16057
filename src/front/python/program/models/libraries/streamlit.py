"""Streamlit's caches, whose keys leave out the parameters that start with an underscore."""

from _caching import Backend as _Backend
from _caching import clear as _clear
from _caching import first as _first
from _caching import memoized as _memoized
from obspure import arguments as _arguments
from obspure import fingerprint as _fingerprint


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
                return function.__module__, _fingerprint(_arguments(function, args, kwargs, (), "_"))

            def clear(*args, **kwargs):
                # Which entry goes depends on how its arguments were passed, so any may stay.
                if not args and not kwargs:
                    wrapper._forget((), {})

            # Functions that have one name and one text share their entries, whatever they close over.
            wrapper = _memoized(function, backend, function.__qualname__, key_of, refused, shares)
            wrapper.clear = clear
            return wrapper

        return decorate if func is None else decorate(func)

    cache.clear = lambda: _clear(backend)
    return cache


cache_data = _decorator()
cache_resource = _decorator(shares=True)
