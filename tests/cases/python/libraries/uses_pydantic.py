from functools import cached_property

from pydantic import BaseModel


class Basket(BaseModel):
    price: int
    count: int

    def add(self):
        self.count += 1

    @cached_property
    def total(self):  # expect: not-proved
        return self.price * self.count


class Line(BaseModel):
    price: int
    count: int

    def with_count(self, count: int):
        return self.model_copy(update={"count": count})

    @cached_property
    def total(self):  # expect: suspect stale-after-setter
        return self.price * self.count
