# flags: --all
def f(n: int, memo={}) -> int:  # expect: not-proved
    return memo.setdefault(n, n + 1)


def poison(n: int):
    f.__defaults__[0][n] = 0
