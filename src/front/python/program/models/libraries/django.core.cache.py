"""Django's cache: keys are text, values are copies, and any entry may expire at any time."""

from _caching import Store as _Store
from _caching import expire as _expire
from _caching import unmodelled as _unmodelled
from obspure import copied as _copied

DEFAULT_CACHE_ALIAS = "default"
_entries = _Store()


def _key(key, version):
    return ("1" if version is None else str(version), key if isinstance(key, str) else str(key))


class _Cache:
    def get(self, key, default=None, version=None):
        entry = _key(key, version)
        _expire(_entries, entry)
        return _copied(_entries[entry]) if entry in _entries else default

    def set(self, key, value, timeout=None, version=None):
        _entries[_key(key, version)] = _copied(value)

    def has_key(self, key, version=None):
        entry = _key(key, version)
        _expire(_entries, entry)
        return entry in _entries

    def __contains__(self, key):
        return self.has_key(key)

    def add(self, key, value, timeout=None, version=None):
        if self.has_key(key, version):
            return False
        self.set(key, value, timeout, version)
        return True

    def get_or_set(self, key, default, timeout=None, version=None):
        entry = _key(key, version)
        _expire(_entries, entry)
        if entry not in _entries:
            value = default() if callable(default) else default
            # What computes the value may have stored another.
            if entry not in _entries:
                _entries[entry] = _copied(value)
                return value
        return _copied(_entries[entry])

    def delete(self, key, version=None):
        found = self.has_key(key, version)
        _entries.pop(_key(key, version), None)
        return found

    def touch(self, key, timeout=None, version=None):
        return self.has_key(key, version)

    def incr(self, key, delta=1, version=None):
        value = self.get(key, None, version)
        if value is None:
            raise ValueError
        self.set(key, value + delta, None, version)
        return value + delta

    def decr(self, key, delta=1, version=None):
        return self.incr(key, -delta, version)

    def get_many(self, keys, version=None):
        return {key: self.get(key, None, version) for key in keys if self.has_key(key, version)}

    def set_many(self, data, timeout=None, version=None):
        for key in data:
            self.set(key, data[key], timeout, version)
        return []

    def delete_many(self, keys, version=None):
        for key in keys:
            self.delete(key, version)

    def clear(self):
        _entries.clear()

    def close(self, **options):
        pass

    async def aget(self, key, default=None, version=None):
        return self.get(key, default, version)

    async def aset(self, key, value, timeout=None, version=None):
        self.set(key, value, timeout, version)

    async def adelete(self, key, version=None):
        return self.delete(key, version)

    def __getattr__(self, name):
        def other(key=None, *args, **kwargs):
            _entries[_key(key, None)] = _unmodelled()
            for entry in list(_entries):
                _entries[entry] = _unmodelled()
            return _unmodelled()

        return other


class _Caches:
    """Two aliases may name one store."""

    def __getitem__(self, alias):
        return cache

    def all(self, initialized_only=False):
        return [cache]


cache = _Cache()
caches = _Caches()
