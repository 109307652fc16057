# flags: --function cell
_t = dict.fromkeys(("a", "b"), {})
def cell(kind: str, n: int):  # expect: not-proved
    row = _t[kind]
    if n not in row:
        row[n] = kind * n
    return row[n]
