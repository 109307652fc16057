# flags: --execute --function Ledger.balance
class Ledger:
    """
    >>> book = Ledger.parse("rent:-700 pay:2000")
    >>> book.balance(("rent", "pay"), {"rent": 2})
    600
    >>> book.balance(("rent", "pay"), {"pay": 0})
    """

    def __init__(self, amounts):
        self._amounts, self._sums = amounts, {}

    @classmethod
    def parse(cls, text):
        return cls({name: int(amount) for name, amount in (w.split(":") for w in text.split())})

    def balance(self, names, weights):  # expect: impure key-omits-argument
        if names not in self._sums:
            first, second = (self._amounts[name] * weights.get(name, 1) for name in names)
            self._sums[names] = first + second
        return self._sums[names]
