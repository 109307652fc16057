# flags: --all
from functools import cached_property


class Base:
    @cached_property
    def size(self):
        return 1


class Child(Base):
    def base_size(self):
        return super().size

    @cached_property
    def size(self):  # expect: not-proved
        return 2
