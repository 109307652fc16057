# The last TypedDict argument is kept by reference, so an edit makes the cache stale.
from typing import TypedDict
class Row(TypedDict):
    n: int
_last = None
_value = 0
def total(row: Row) -> int:  # expect: not-proved
    global _last, _value
    if row != _last:
        _value = row["n"] * 2
        _last = row
    return _value
