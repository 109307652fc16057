"""Flask-Caching: `cached` is keyed by the request's path, and `memoize` by the arguments."""

import functools as _functools

from _caching import Backend as _Backend
from _caching import Store as _Store
from _caching import clear as _clear
from _caching import expire as _expire
from _caching import first as _first
from _caching import memoized as _memoized
from _caching import unmodelled as _unmodelled
from flask import request as _request
from obspure import arguments as _arguments
from obspure import copied as _copied
from obspure import fingerprint as _fingerprint
from obspure import is_outermost as _is_outermost
from obspure import read_request as _read_request
from obspure import rule_out_proof as _rule_out_proof

# Two objects may name one server.
_entries = _Store()
_backend = _Backend()


def _edit(key=None, *args, **kwargs):
    _entries[key] = _unmodelled()
    for other in list(_entries):
        _entries[other] = _unmodelled()
    return _unmodelled()


class _Raw:
    def __getattr__(self, name):
        return _edit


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
        _clear(_backend)
        return True

    def __getattr__(self, name):
        return _edit

    @property
    def cache(self):
        return _Raw()

    def cached(
        self, timeout=None, key_prefix=None, *, query_string=None, make_cache_key=None, **others
    ):
        refused = _first(others)
        make = _choose(key_prefix, make_cache_key)

        def decorate(function):
            wrapper = make(function, refused, query_string, key_prefix, make_cache_key)
            wrapper.uncached = function
            wrapper.make_cache_key = lambda *args, **kwargs: _unmodelled()
            return wrapper

        return decorate

    def memoize(self, timeout=None, *, args_to_ignore=None, **others):
        refused = _first(others)

        def decorate(function):
            def key_of(args, kwargs):
                values = _arguments(function, args, kwargs, args_to_ignore)
                return function.__module__, _fingerprint(values)

            wrapper = _memoized(function, _backend, function.__qualname__, key_of, refused)
            wrapper.uncached = function
            wrapper.delete_memoized = lambda: wrapper._forget((), {})
            wrapper.make_cache_key = lambda *args, **kwargs: _unmodelled()
            return wrapper

        return decorate

    def delete_memoized(self, f, *args, **kwargs):
        f._forget(args, kwargs)


class _Marks:
    """What a route notes of its view, through any wrappers."""


def _choose(prefix=None, build=None):
    if prefix is not None:
        return _by_key
    if build is not None:
        return _by_key
    return _by_path


def _by_path(function, refused, query_string, prefix, build):
    marks = _Marks()

    def key_of_view(args, kwargs):
        is_routed = hasattr(marks, "is_routed")
        # Any other function has the key of the view that it is called for.
        if not (is_routed and _is_outermost()):
            _rule_out_proof()
        # A route takes the arguments from the path.
        place = _fingerprint((args, kwargs)) if is_routed else _request._read_path()
        _read_request()
        return place, _request._sorted_query() if query_string else None

    view = _memoized(function, _backend, function.__qualname__, key_of_view, refused)
    view._marks = marks
    # `delete_memoized` knows nothing of a view's keys.
    view._forget = lambda args, kwargs: None
    return view


def _by_key(function, refused, query_string, prefix, build):
    @_functools.wraps(function)
    def wrapper(*args, **kwargs):
        if refused is not None:
            return _unmodelled()
        custom, start = build, prefix
        if custom is not None:
            key = custom(*args, **kwargs)
        else:
            if isinstance(start, str):
                key = start % _request._read_path() if "%s" in start else start
            else:
                key = start()
            if query_string:
                key = (key, _request._sorted_query())
        value = _copied(_entries.get(key))
        if value is None:
            value = function(*args, **kwargs)
            _entries[key] = _copied(value)
        return value

    return wrapper
