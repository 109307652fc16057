# The record takes a default from a variable that changes.
from dataclasses import dataclass, field
from functools import cached_property

_rate = 1


def set_rate(rate: int):
    global _rate
    _rate = rate


@dataclass
class Order:
    count: int
    rate: int = field(default_factory=lambda: _rate)

    @cached_property
    def total(self):  # expect: not-proved
        return self.count * self.rate


def order(count: int):
    return Order(count, _rate)
