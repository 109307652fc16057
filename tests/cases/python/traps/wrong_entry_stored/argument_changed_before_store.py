# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    if n in _seen:
        return _seen[n]
    total = 0
    while n > 0:
        total += n
        n -= 1
    _seen[n] = total
    return total
