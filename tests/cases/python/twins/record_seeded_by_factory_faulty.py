# The factory fills this entry, and a reset then gives another value.
class Address:
    def host(self):  # expect: not-proved
        if "host" not in self._cache:
            self._cache["host"] = self._text.partition(":")[0]
        return self._cache["host"]

    def reset(self):
        self._cache = {}


def parse(text: str):
    cache = {}
    cache["host"] = text
    address = object.__new__(Address)
    address._text = text
    address._cache = cache
    return address
