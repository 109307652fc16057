# A class that is passed to dataclass afterwards compares without a field that the cached function reads.
import dataclasses
import functools
class Item:
    code: int
    size: int = dataclasses.field(compare=False)
Item = dataclasses.dataclass(Item, frozen=True)
@functools.cache
def size(item: Item) -> int:  # expect: not-proved
    return item.size
