# A list and a tuple share a key though the result shows which was given.
from typing import Sequence
_memo = {}
def show(values: Sequence[int]) -> str:  # expect: not-proved
    key = tuple(values) if isinstance(values, list) else values
    if key not in _memo:
        _memo[key] = repr(values)
    return _memo[key]
