# flags: --all
from functools import lru_cache


class Tag(str):
    def __new__(cls, text: str, weight: int):
        self = super().__new__(cls, text)
        self._weight = weight
        return self

    @lru_cache
    def f(self) -> int:  # expect: not-proved
        return self._weight
