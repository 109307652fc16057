# Like write_in_loop_else.py, but the `else` stores the right value for the next key.
# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: proved
    for i in range(n):
        if i == 3:
            break
    else:
        _seen[n + 1] = n + 2
    return _seen.setdefault(n, n + 1)
