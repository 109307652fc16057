# flags: --all --timeout 1
class Lines:
    def __init__(self, text: str):
        self._lines = iter(text.split())
        self._seen = {}

    def f(self, n: int):  # expect: not-proved
        if n not in self._seen:
            self._seen[n] = "".join(self._lines)
        return self._seen[n]
