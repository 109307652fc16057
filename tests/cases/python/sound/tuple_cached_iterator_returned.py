_seen = {}


def digits(n: int):  # expect: pure
    if n not in _seen:
        _seen[n] = tuple(map(int, str(abs(n))))
    return iter(_seen[n])
