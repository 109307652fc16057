# flags: --all
from functools import cached_property


class Box:
    def __init__(self, side: int):
        self.side = side

    @cached_property
    def f(self) -> int:  # expect: not-proved
        return self.side**3

    def configure(self, **options):
        vars(self).update(options)
