# flags: --all
_slots = [None] * 8


def f(n: int) -> int:  # expect: not-proved
    if _slots[n] is None:
        _slots[n] = n
    return _slots[n]
