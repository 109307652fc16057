# flags: --function cell
import collections

_EMPTY = {}
_t = collections.defaultdict(lambda: _EMPTY)
def cell(a: int, b: int):  # expect: not-proved
    row = _t[a]
    if b not in row:
        row[b] = a * b
    return row[b]
