# flags: --execute --timeout 10 --function row
_rows = {}


def row(n: int) -> list[int]:  # expect: impure shared-result
    if n in _rows:
        return _rows[n]
    made = [n, n]
    _rows[n] = made[:]
    return made
