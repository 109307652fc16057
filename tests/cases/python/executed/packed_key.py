# flags: --execute --timeout 10 --function cell
_cells = {}


def cell(x: int, y: int) -> int:  # expect: impure
    key = (x << 16) | y
    if key not in _cells:
        _cells[key] = 3 * x + y
    return _cells[key]
