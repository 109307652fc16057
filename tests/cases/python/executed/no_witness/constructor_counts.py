# flags: --execute --timeout 5 --function Ticket.total
class Ticket:
    _issued = 0

    def __init__(self, price: int):
        Ticket._issued += 1
        self._price, self._tax = price, None

    def total(self) -> int:  # expect: not-impure
        if self._tax is None:
            self._tax = self._price // 5
        return self._price + self._tax + Ticket._issued
