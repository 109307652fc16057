# Another method fills this entry from one that the target never looks up.
class Address:
    def __init__(self, text: str):
        self._text = text
        self._cache = {}

    def host(self):  # expect: not-proved
        if "host" not in self._cache:
            self._cache["host"] = self._text.partition(":")[0]
        return self._cache["host"]

    def alias(self, name: str):
        self._cache["alias"] = name

    def adopt(self):
        if "alias" in self._cache:
            self._cache["host"] = self._cache["alias"]
