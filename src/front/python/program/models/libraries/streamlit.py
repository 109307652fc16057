"""Streamlit's caches, whose keys leave out the parameters that start with an underscore."""

import functools as _functools

from _caching import Store as _Store
from _caching import copied as _copied
from _caching import first as _first
from _caching import unmodelled as _unmodelled
from obspure import arguments as _arguments
from obspure import evict as _evict

# Functions that have one name and one text share their entries, whatever they close over.
_data = _Store()
_resources = _Store()


def cache_data(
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
        name = function.__qualname__

        @_functools.wraps(function)
        def wrapper(*args, **kwargs):
            if refused is not None:
                return _unmodelled()
            key = (name, repr(_arguments(function, args, kwargs, (), "_")))
            if key in _data:
                return _copied(_data[key])
            value = function(*args, **kwargs)
            _data[key] = _copied(value)
            return value

        wrapper.clear = lambda *args, **kwargs: _forget(_data, name, args or kwargs)
        return wrapper

    return decorate if func is None else decorate(func)


def cache_resource(
    func=None, *, ttl=None, max_entries=None, show_spinner=True, show_time=False, **others
):
    refused = _first(others)

    def decorate(function):
        name = function.__qualname__

        @_functools.wraps(function)
        def wrapper(*args, **kwargs):
            if refused is not None:
                return _unmodelled()
            key = (name, repr(_arguments(function, args, kwargs, (), "_")))
            if key not in _resources:
                _resources[key] = function(*args, **kwargs)
            return _resources[key]

        wrapper.clear = lambda *args, **kwargs: _forget(_resources, name, args or kwargs)
        return wrapper

    return decorate if func is None else decorate(func)


def _forget(entries, name, given):
    if given:
        # Which entry goes depends on how its arguments were passed, so any may stay.
        _evict(entries)
        return
    for key in list(entries):
        if key[0] == name:
            del entries[key]


cache_data.clear = lambda: _data.clear()
cache_resource.clear = lambda: _resources.clear()
