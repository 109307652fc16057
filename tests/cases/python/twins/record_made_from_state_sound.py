# What a factory gives a record is its argument, wherever that came from.
from dataclasses import dataclass
from functools import cached_property

_rate = 1


def set_rate(rate: int):
    global _rate
    _rate = rate


@dataclass
class Order:
    count: int
    rate: int

    @cached_property
    def total(self):  # expect: pure
        return self.count * self.rate


def order(count: int):
    return Order(count, _rate)
