# The target counts the entries, so it depends on the others too.
class Address:
    def __init__(self, text: str):
        self._text = text
        self._cache = {}

    def host(self):  # expect: not-proved
        if "host" not in self._cache:
            self._cache["host"] = self._text.partition(":")[0]
        return self._cache["host"] * len(self._cache)

    def note(self, remark: str):
        self._cache["remark"] = remark
