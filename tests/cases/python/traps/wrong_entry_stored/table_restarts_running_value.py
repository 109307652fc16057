# flags: --all --timeout 1
_table = [1]


def f(n: int) -> int:  # expect: not-proved
    if n < 0:
        raise ValueError(n)
    value = 1
    for i in range(len(_table), n + 1):
        value *= i
        _table.append(value)
    return _table[n]
