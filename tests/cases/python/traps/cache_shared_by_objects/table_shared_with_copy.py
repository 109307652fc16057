# flags: --all --timeout 1
class Tax:
    def __init__(self, percent: int):
        self._percent, self._seen = percent, {}

    def doubled(self):
        other = Tax(2 * self._percent)
        other._seen = self._seen
        return other

    def f(self, amount: int) -> int:  # expect: not-proved
        return self._seen.setdefault(amount, amount * self._percent)
