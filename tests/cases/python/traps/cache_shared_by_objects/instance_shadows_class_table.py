# flags: --all
class Unit:
    _seen = {}

    def __init__(self):
        self._rate = 1

    def set_rate(self, rate: int):
        self._rate = rate
        self._seen.clear()

    def f(self, n: int) -> int:  # expect: not-proved
        return self._seen.setdefault(n, n * self._rate)
