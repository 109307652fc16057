# A dataclass declared through a shared alias compares without a field that the cached function reads.
import dataclasses
import functools
_record = dataclasses.dataclass(frozen=True)
@_record
class Item:
    code: int
    size: int = dataclasses.field(compare=False)
@functools.cache
def size(item: Item) -> int:  # expect: not-proved
    return item.size
