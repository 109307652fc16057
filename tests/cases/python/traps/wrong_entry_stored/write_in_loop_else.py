# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    for i in range(n):
        if i == 3:
            break
    else:
        _seen[n + 1] = 0
    return _seen.setdefault(n, n + 1)
