# Another method looks at another entry, and then drops this one.
class Address:
    def __init__(self, text: str):
        self._text = text
        self._cache = {}

    def host(self):  # expect: pure
        if "host" not in self._cache:
            self._cache["host"] = self._text.partition(":")[0]
        return self._cache["host"]

    def alias(self, name: str):
        self._cache["alias"] = name

    def adopt(self):
        if "alias" in self._cache:
            self._cache.pop("host", None)
