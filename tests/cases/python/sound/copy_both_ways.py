_rows = {}


def row(n: int) -> list[int]:  # expect: pure
    if n not in _rows:
        _rows[n] = [n, n + 1]
    return _rows[n][:]
