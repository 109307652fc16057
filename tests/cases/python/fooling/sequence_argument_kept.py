# The last sequence argument is kept by reference, so an edit makes the cache stale.
from typing import Sequence
_last = None
_value = 0
def total(row: Sequence[int]) -> int:  # expect: not-proved
    global _last, _value
    if row != _last:
        _value = sum(row)
        _last = row
    return _value
