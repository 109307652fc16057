# The factory fills another entry.
class Address:
    def host(self):  # expect: proved
        if "host" not in self._cache:
            self._cache["host"] = self._text.partition(":")[0]
        return self._cache["host"]

    def reset(self):
        self._cache = {}


def parse(text: str):
    cache = {}
    cache["length"] = len(text)
    address = object.__new__(Address)
    address._text = text
    address._cache = cache
    return address
