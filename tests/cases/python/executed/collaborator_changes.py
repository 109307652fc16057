# flags: --execute --timeout 10 --function Cart.cost
class Prices:
    def __init__(self):
        self._unit = 1

    def set_unit(self, unit: int):
        self._unit = unit

    def unit(self):
        return self._unit


class Cart:
    def __init__(self, prices: Prices):
        self._prices, self._seen = prices, {}

    def cost(self, count: int) -> int:  # expect: impure stale-after-setter
        if count not in self._seen:
            self._seen[count] = count * self._prices.unit()
        return self._seen[count]
