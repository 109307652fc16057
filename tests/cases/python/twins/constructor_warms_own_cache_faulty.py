# The constructor uses the cache before it sets what the cache reads.
class Scale:
    def __init__(self, factor: int, usual: tuple[int, ...]):
        self._known = {}
        self._factor = 1
        for amount in usual:
            self.apply(amount)
        self._factor = factor

    def apply(self, amount: int):  # expect: not-proved
        if amount not in self._known:
            self._known[amount] = amount * self._factor
        return self._known[amount]

    def forget(self):
        self._known.clear()
