# A computed key may be the one that this cache uses.
class Address:
    def __init__(self, text: str):
        self._text = text
        self._cache = {}

    def host(self):  # expect: not-proved
        if "host" not in self._cache:
            self._cache["host"] = self._text.partition(":")[0]
        return self._cache["host"]

    def note(self, kind: str, remark: str):
        self._cache[kind] = remark
