class Tax:
    def __init__(self, percent: int):
        self._percent, self._seen = percent, {}

    def on(self, amount: int) -> int:  # expect: pure
        if amount not in self._seen:
            self._seen[amount] = amount * self._percent
        return self._seen[amount]
