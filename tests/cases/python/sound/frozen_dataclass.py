from dataclasses import dataclass
from functools import lru_cache


@dataclass(frozen=True)
class Item:
    name: str
    price: int

    @lru_cache
    def total(self, count: int) -> int:  # expect: pure
        return self.price * count
