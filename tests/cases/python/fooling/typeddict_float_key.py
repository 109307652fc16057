# A float field of a TypedDict is the key, and zero and minus zero print differently.
from typing import TypedDict
class Point(TypedDict):
    x: float
_memo = {}
def show(point: Point) -> str:  # expect: not-proved
    key = point["x"]
    if key not in _memo:
        _memo[key] = str(key)
    return _memo[key]
