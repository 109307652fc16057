class _Store:
    def __init__(self):
        self._entries = {}

    def _get(self, key):
        return self._entries.get(key)

    def _put(self, key, value):
        self._entries[key] = value


class Scale:
    def __init__(self, factor: int):
        self._factor = factor
        self._store = _Store()

    def times(self, factor: int):
        other = Scale(factor)
        other._store = self._store
        return other

    def apply(self, a: int):  # expect: not-proved
        value = self._store._get(a)
        if value is None:
            value = a * self._factor
            self._store._put(a, value)
        return value
