"""`diskcache.Cache` and its `memoize`. Values are copies, and may expire at any time."""

from _caching import Backend as _Backend
from _caching import Store as _Store
from _caching import clear as _clear
from _caching import expire as _expire
from _caching import memoized as _memoized
from _caching import unmodelled as _unmodelled
from obspure import copied as _copied
from obspure import fingerprint as _fingerprint
from obspure import without as _without

# Two objects may name one folder.
_entries = _Store()
_backend = _Backend()
# Whether the library may have got at the entries of `memoize` by their keys.
_is_edited = False


def _edit(*args, **kwargs):
    global _is_edited
    _is_edited = True
    return _unmodelled()


def _name_of(function, name=None):
    return function.__qualname__ if name is None else name


class Cache:
    def __init__(self, directory=None, timeout=60, disk=None, **settings):
        self.directory = directory
        self._disk = disk

    def get(self, key, default=None, read=None, expire_time=None, tag=None, retry=False):
        if self._disk is not None or read or expire_time or tag:
            return _unmodelled()
        _expire(_entries, key)
        return _copied(_entries[key]) if key in _entries else default

    def set(self, key, value, expire=None, read=None, tag=None, retry=False):
        _entries[key] = _unmodelled() if read else _copied(value)
        return True

    def add(self, key, value, expire=None, read=None, tag=None, retry=False):
        return key not in self and self.set(key, value, expire, read)

    def delete(self, key, retry=False):
        found = key in self
        _entries.pop(key, None)
        return found

    def clear(self, retry=False):
        _entries.clear()
        _clear(_backend)
        return _unmodelled()

    def __contains__(self, key):
        _expire(_entries, key)
        return key in _entries

    def __getitem__(self, key):
        if self._disk is not None:
            return _unmodelled()
        _expire(_entries, key)
        return _copied(_entries[key])

    def __setitem__(self, key, value):
        _entries[key] = _copied(value)

    def __delitem__(self, key):
        _expire(_entries, key)
        del _entries[key]

    def __len__(self):
        return _unmodelled()

    def __iter__(self):
        return iter([_edit()])

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass

    def close(self):
        pass

    def __getattr__(self, name):
        def other(key=None, *args, **kwargs):
            _entries[key] = _unmodelled()
            return _edit()

        return other

    def memoize(self, name=None, typed=None, expire=None, tag=None, ignore=None):
        def decorate(function):
            def key_of(args, kwargs):
                if _is_edited:
                    return _unmodelled()
                left_out = ignore
                if left_out is not None:
                    args, kwargs = _without(args, left_out), _without(kwargs, left_out)
                # The real key is pickled, so it tells `1` from `1.0` whatever `typed` says.
                flat = args + (None,)
                for pair in sorted(kwargs.items()):
                    flat += pair
                return function.__module__ if name is None else name, _fingerprint(flat)

            wrapper = _memoized(function, _backend, _name_of(function, name), key_of, self._disk)
            wrapper.__cache_key__ = _edit
            return wrapper

        return decorate
