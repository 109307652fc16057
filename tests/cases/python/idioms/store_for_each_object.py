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

    def apply(self, a: int):  # expect: pure
        value = self._store._get(a)
        if value is None:
            value = a * self._factor
            self._store._put(a, value)
        return value
