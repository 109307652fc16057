"""`alru_cache`, which keeps what a coroutine returns."""

import functools as _functools

from _caching import unmodelled as _unmodelled
from obspure import evict as _evict

_closed = False


async def _close(*, wait=False):
    global _closed
    _closed = True


def _types(args, kwargs):
    return tuple([type(value) for value in (*args, *kwargs.values())])


def _typer(typed=None):
    return (lambda args, kwargs: None) if typed is None else _types


def alru_cache(maxsize=None, typed=None, *, ttl=None, jitter=None, key=None):
    def decorate(function):
        entries = {}
        _evict(entries)
        types = _typer(typed)

        def key_of(*args, **kwargs):
            custom = key
            if custom is not None:
                return custom(*args, **kwargs)
            entry = (args, tuple(kwargs.items()))
            if typed:
                return entry, types(args, kwargs)
            return entry

        @_functools.wraps(function)
        async def wrapper(*args, **kwargs):
            if _closed:
                raise RuntimeError
            entry = key_of(*args, **kwargs)
            if entry in entries:
                return entries[entry]
            value = await function(*args, **kwargs)
            entries[entry] = value
            return value

        def cache_invalidate(*args, **kwargs):
            entry = key_of(*args, **kwargs)
            found = entry in entries
            entries.pop(entry, None)
            return found

        wrapper.cache_invalidate, wrapper.cache_close = cache_invalidate, _close
        wrapper.cache_contains = lambda *args, **kwargs: key_of(*args, **kwargs) in entries
        wrapper.cache_clear = lambda: entries.clear()
        wrapper.cache_info = wrapper.cache_parameters = _unmodelled
        return wrapper

    if not callable(maxsize):
        return decorate
    return decorate(maxsize)
