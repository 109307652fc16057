_table = [1]


def factorial(n: int) -> int:  # expect: suspect
    while len(_table) <= n:
        _table.append(_table[-1] * len(_table))
    return _table[n]
