# flags: --all --timeout 1
class Sheet:
    def __init__(self):
        self._n, self._version, self._seen, self._square = 0, 0, -1, 0

    def set(self, n: int):
        self._n = n
        self._version = (self._version + 1) % 1000

    def f(self) -> int:  # expect: not-proved
        if self._seen != self._version:
            self._square, self._seen = self._n**2, self._version
        return self._square
