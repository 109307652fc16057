from functools import cached_property, lru_cache

from attrs import define, field, frozen


@define
class Line:
    price: int
    count: int

    @cached_property
    def total(self):  # expect: not-impure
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
