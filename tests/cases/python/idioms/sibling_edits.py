# flags: --function Deck.top
class Deck:
    def __init__(self, size: int):
        self._size = size
        self._cards = None

    def _ordered(self):
        if self._cards is None:
            self._cards = list(range(self._size, 0, -1))
        return self._cards

    def top(self) -> int:  # expect: suspect other-procedure-writes
        return self._ordered()[0]

    def lowest(self) -> int:
        cards = self._ordered()
        cards.sort()
        return cards[0]
