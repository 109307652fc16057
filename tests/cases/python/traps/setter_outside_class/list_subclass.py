# flags: --all
from functools import cached_property


class Row(list):
    @cached_property
    def f(self) -> int:  # expect: not-proved
        return sum(self)
