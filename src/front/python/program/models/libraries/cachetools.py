"""The caches of cachetools, which may lose any entry, and its two decorators."""

import functools as _functools
import time as _time
from collections.abc import MutableMapping as _MutableMapping

from _caching import unmodelled as _unmodelled
from cachetools import keys
from obspure import evict as _evict

_MISSING = object()


class Cache(_MutableMapping):
    def __init__(self, maxsize, getsizeof=None):
        self.maxsize = maxsize
        self._measure = getsizeof
        self._entries = {}
        self._newest = None
        _evict(self._entries)

    def getsizeof(self, value):
        measure = self._measure
        return 1 if measure is None else measure(value)

    def _lose(self, key):
        if key in self._entries and _time.monotonic() < 0:
            del self._entries[key]

    def _settle(self, key):
        """Any entry but the one in hand may have made room for another."""
        if key != self._newest:
            self._lose(key)
        self._newest = key

    def __contains__(self, key):
        self._settle(key)
        return key in self._entries

    def __getitem__(self, key):
        self._settle(key)
        if key in self._entries:
            return self._entries[key]
        return self.__missing__(key)

    def __missing__(self, key):
        raise KeyError

    def __setitem__(self, key, value):
        if self.getsizeof(value) > self.maxsize:
            raise ValueError
        self._entries[key] = value
        self._newest = key

    def __delitem__(self, key):
        self._settle(key)
        del self._entries[key]

    def __iter__(self):
        _evict(self._entries)
        return iter(self._entries)

    def __len__(self):
        _evict(self._entries)
        return len(self._entries)

    @property
    def currsize(self):
        return _unmodelled()

    def get(self, key, default=None):
        self._settle(key)
        return self._entries.get(key, default)

    def pop(self, key, default=_MISSING):
        self._settle(key)
        if default is _MISSING:
            return self._entries.pop(key)
        return self._entries.pop(key, default)

    def setdefault(self, key, default=None):
        self._settle(key)
        if key in self._entries:
            return self._entries[key]
        self[key] = default
        return default

    def popitem(self):
        return _unmodelled()

    def expire(self, time=None):
        return _unmodelled()

    def clear(self):
        self._entries.clear()


class FIFOCache(Cache):
    pass


class LFUCache(Cache):
    pass


class LRUCache(Cache):
    pass


class RRCache(Cache):
    def __init__(self, maxsize, choice=None, getsizeof=None):
        super().__init__(maxsize, getsizeof)
        self.choice = choice


class TTLCache(Cache):
    """An entry may expire between a test for it and its use."""

    def __init__(self, maxsize, ttl, timer=_time.monotonic, getsizeof=None):
        super().__init__(maxsize, getsizeof)
        self.ttl, self.timer = ttl, timer

    def _settle(self, key):
        self._lose(key)


class TLRUCache(TTLCache):
    def __init__(self, maxsize, ttu, timer=_time.monotonic, getsizeof=None):
        super().__init__(maxsize, None, timer, getsizeof)
        self.ttu = ttu


def cached(cache, key=None, lock=None, condition=None, info=False):
    def decorate(function):
        @_functools.wraps(function)
        def wrapper(*args, **kwargs):
            custom = key
            entry = keys.hashkey(*args, **kwargs) if custom is None else custom(*args, **kwargs)
            kind = type(cache)
            if kind is LRUCache or kind is TTLCache or kind is LFUCache or kind is FIFOCache:
                # A miss is harmless here, so there is no need to settle.
                if entry in cache._entries:
                    return cache._entries[entry]
            else:
                try:
                    return cache[entry]
                except KeyError:
                    pass
            value = function(*args, **kwargs)
            try:
                cache[entry] = value
            except ValueError:
                pass
            return value

        wrapper.cache, wrapper.cache_key = cache, key or keys.hashkey
        wrapper.cache_lock, wrapper.cache_condition = lock, condition
        wrapper.cache_clear = lambda: cache.clear()
        wrapper.cache_info = _unmodelled
        return wrapper

    return decorate


def cachedmethod(cache, key=None, lock=None, condition=None, info=False):
    def decorate(method):
        @_functools.wraps(method)
        def wrapper(self, *args, **kwargs):
            entries, custom = cache(self), key
            if custom is None:
                entry = keys.hashkey(*args, **kwargs)
            else:
                entry = custom(self, *args, **kwargs)
            kind = type(entries)
            if kind is LRUCache or kind is TTLCache or kind is LFUCache or kind is FIFOCache:
                if entry in entries._entries:
                    return entries._entries[entry]
            else:
                try:
                    return entries[entry]
                except KeyError:
                    pass
            value = method(self, *args, **kwargs)
            try:
                entries[entry] = value
            except ValueError:
                pass
            return value

        wrapper.cache_clear = wrapper.cache_info = _unmodelled
        return wrapper

    return decorate
