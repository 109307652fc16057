_widths: dict[int, int] = {}


def width(n: int) -> int:  # expect: pure
    if n not in _widths:
        digits = 1
        if n > 9:
            digits += 1
        _widths[n] = digits
    return _widths[n]
