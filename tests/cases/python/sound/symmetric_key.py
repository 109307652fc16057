_seen = {}


def gap(a: int, b: int) -> int:  # expect: pure
    if a > b:
        a, b = b, a
    if (a, b) not in _seen:
        _seen[a, b] = b - a
    return _seen[a, b]
