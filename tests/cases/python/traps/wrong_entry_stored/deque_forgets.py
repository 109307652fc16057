# flags: --all --timeout 1
from collections import deque

_keys = deque(maxlen=2)
_values = []


def f(n: int) -> int:  # expect: not-proved
    if n not in _keys:
        _keys.append(n)
        _values.append(n * n)
    return _values[_keys.index(n)]
