# flags: --function prefix
_rows = {}
def prefix(n: int):  # expect: not-proved
    if n not in _rows:
        row = []
        for i in range(n + 1):
            row.append(i)
            _rows[i] = row
    return len(_rows[n])
