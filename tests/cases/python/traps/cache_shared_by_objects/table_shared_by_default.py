# flags: --all
class Tax:
    def __init__(self, percent: int, seen={}):
        self._percent, self._seen = percent, seen

    def f(self, amount: int) -> int:  # expect: not-proved
        return self._seen.setdefault(amount, amount * self._percent)
