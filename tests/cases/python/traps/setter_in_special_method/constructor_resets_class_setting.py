# flags: --all
class Tax:
    _rate = 1

    def __init__(self, rate: int):
        Tax._rate = rate
        self._seen = {}

    def f(self, n: int) -> int:  # expect: not-proved
        return self._seen.setdefault(n, n * self._rate)
