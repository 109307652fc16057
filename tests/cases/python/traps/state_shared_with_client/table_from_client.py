# flags: --all
_seen = {}


def use_table(table: dict[int, int]):
    global _seen
    _seen = table


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
