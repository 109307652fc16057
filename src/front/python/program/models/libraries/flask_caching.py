"""Flask-Caching: `cached` is keyed by the request's path, and `memoize` by the arguments."""

import functools as _functools

from _caching import Store as _Store
from _caching import copied as _copied
from _caching import expire as _expire
from _caching import first as _first
from _caching import unmodelled as _unmodelled
from flask import request as _request
from obspure import arguments as _arguments

# Two objects may name one server.
_entries = _Store()


class Cache:
    def __init__(self, app=None, with_jinja2_ext=True, config=None):
        pass

    def init_app(self, app, config=None):
        pass

    def get(self, key):
        _expire(_entries, key)
        return _copied(_entries.get(key))

    def has(self, key):
        _expire(_entries, key)
        return key in _entries

    def set(self, key, value, timeout=None):
        _entries[key] = _copied(value)
        return True

    def add(self, key, value, timeout=None):
        return not self.has(key) and self.set(key, value)

    def delete(self, key):
        return _entries.pop(key, None) is not None

    def clear(self):
        _entries.clear()
        return True

    def __getattr__(self, name):
        def other(*args, **kwargs):
            for key in list(_entries):
                _entries[key] = _unmodelled()
            return _unmodelled()

        return other

    def cached(
        self, timeout=None, key_prefix=None, *, query_string=None, make_cache_key=None, **others
    ):
        refused = _first(others)

        def decorate(function):
            @_functools.wraps(function)
            def wrapper(*args, **kwargs):
                if refused is not None:
                    return _unmodelled()
                build, prefix = make_cache_key, key_prefix
                if build is not None:
                    key = build(*args, **kwargs)
                else:
                    if prefix is None:
                        key = "view/" + _request.path
                    elif isinstance(prefix, str):
                        key = prefix % _request.path if "%s" in prefix else prefix
                    else:
                        key = prefix()
                    if query_string:
                        key = (key, tuple(sorted(_request._pairs)))
                value = _copied(_entries.get(key))
                if value is None:
                    value = function(*args, **kwargs)
                    _entries[key] = _copied(value)
                return value

            wrapper.uncached = function
            wrapper.make_cache_key = lambda *args, **kwargs: _unmodelled()
            return wrapper

        return decorate

    def memoize(self, timeout=None, *, args_to_ignore=None, **others):
        refused = _first(others)

        def decorate(function):
            name = function.__qualname__

            def key_of(args, kwargs):
                return (name, repr(_arguments(function, args, kwargs, args_to_ignore or ())))

            @_functools.wraps(function)
            def wrapper(*args, **kwargs):
                if refused is not None:
                    return _unmodelled()
                key = key_of(args, kwargs)
                value = _copied(_entries.get(key))
                if value is None:
                    value = function(*args, **kwargs)
                    _entries[key] = _copied(value)
                return value

            def forget(*args, **kwargs):
                if args or kwargs:
                    _entries.pop(key_of(args, kwargs), None)
                    return
                for key in list(_entries):
                    if key[0] == name:
                        del _entries[key]

            wrapper.uncached, wrapper.delete_memoized = function, forget
            wrapper.make_cache_key = lambda *args, **kwargs: _unmodelled()
            return wrapper

        return decorate

    def delete_memoized(self, f, *args, **kwargs):
        f.delete_memoized(*args, **kwargs)
