_seen = {}


def total(items: list[int]) -> int:  # expect: pure
    key = tuple(items)
    if key not in _seen:
        _seen[key] = sum(key)
    return _seen[key]
