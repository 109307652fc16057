# flags: --all
_rows = dict.fromkeys(("a", "b"), {})


def f(kind: str, n: int) -> str:  # expect: not-proved
    return _rows[kind].setdefault(n, kind * n)
