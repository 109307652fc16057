from functools import cached_property

import attrs
import records


@records.record
class Counter:
    count: int

    def bump(self):
        self.count += 1

    @cached_property
    def doubled(self):  # expect: not-proved
        return self.count * 2


@attrs.define
class Basket:
    items = attrs.field(default=None)

    def add(self, item: int):
        self.items.append(item)

    @cached_property
    def size(self):  # expect: not-proved
        return len(self.items) if self.items else 0
