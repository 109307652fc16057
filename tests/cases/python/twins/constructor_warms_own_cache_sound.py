# The constructor uses the cache once all else is set.
class Scale:
    def __init__(self, factor: int, usual: tuple[int, ...]):
        self._known = {}
        self._factor = factor
        for amount in usual:
            self.apply(amount)

    def apply(self, amount: int):  # expect: pure
        if amount not in self._known:
            self._known[amount] = amount * self._factor
        return self._known[amount]

    def forget(self):
        self._known.clear()
