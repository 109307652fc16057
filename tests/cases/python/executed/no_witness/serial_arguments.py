# flags: --execute --timeout 5 --function label
import itertools

_serials = itertools.count()


class Order:
    def __init__(self, size: int):
        self.size, self.serial = size, next(_serials)


_seen = {}


def label(order: Order) -> str:  # expect: not-impure
    return _seen.setdefault(order.serial, f"#{order.serial}")
