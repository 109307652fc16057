from functools import cached_property, lru_cache

from attrs import define, field, frozen


@define
class Line:
    price: int
    count: int

    @cached_property
    def total(self):  # expect: pure
        return self.price * self.count


@define
class Basket:
    price: int
    count: int

    def add(self):
        self.count += 1

    @cached_property
    def total(self):  # expect: not-proved
        return self.price * self.count


@frozen
class Price:
    cents: int
    currency: str = field(eq=False)

    @lru_cache
    def label(self):  # expect: not-proved
        return f"{self.cents} {self.currency}"


_rate = 1


def set_rate(rate: int):
    global _rate
    _rate = rate


@define
class Fee:
    cents: int = field(default=1)
    parts: tuple = field(factory=tuple)

    @cached_property
    def doubled(self):  # expect: proved
        return self.cents * 2 + len(self.parts)


@define
class FeeAtTheRate:
    cents: int = field()

    @cents.default
    def _cents(self):
        return _rate

    @cached_property
    def doubled(self):  # expect: not-proved
        return self.cents * 2
