"""`aiocache.cached` over its default store, which is in memory and belongs to one function."""

import functools as _functools

from _caching import first as _first
from _caching import unmodelled as _unmodelled
from obspure import evict as _evict
from obspure import fingerprint as _fingerprint

_is_edited = False


async def _edit(*args, **kwargs):
    global _is_edited
    _is_edited = True
    return _unmodelled()


class _Memory:
    def __init__(self):
        self._entries = {}
        _evict(self._entries)
        self.get = self.multi_get = self.exists = self.expire = self.close = _edit
        self.set = self.multi_set = self.add = self.increment = self.raw = _edit

    async def delete(self, key):
        return 0 if self._entries.pop(key, None) is None else 1

    async def clear(self):
        self._entries.clear()
        return True


class Cache:
    MEMORY, REDIS, MEMCACHED = None, "redis", "memcached"

    def __init__(self, *args, **options):
        pass

    def __getattr__(self, name):
        return _edit


def cached(
    ttl=None,
    key=None,
    *,
    namespace=None,
    key_builder=None,
    skip_cache_func=None,
    noself=None,
    **others,
):
    refused = _first(others)

    def decorate(function):
        memory = _Memory()

        @_functools.wraps(function)
        async def wrapper(*args, **kwargs):
            if refused is not None or _is_edited:
                return _unmodelled()
            build, skip = key_builder, skip_cache_func
            if key:
                entry = key
            elif build is not None:
                entry = build(function, *args, **kwargs)
                if namespace is not None:
                    entry = f"{entry}"
            else:
                shown = args[1:] if noself else args
                entry = _fingerprint((shown, tuple(sorted(kwargs.items()))))
            value = memory._entries.get(entry)
            if value is None:
                value = await function(*args, **kwargs)
                if skip is None or not skip(value):
                    memory._entries[entry] = value
            return value

        wrapper.cache = memory
        return wrapper

    return decorate
