from functools import cache


@cache
def female(n: int) -> int:  # expect: pure
    return 1 if n <= 0 else n - male(female(n - 1))


@cache
def male(n: int) -> int:  # expect: pure
    return 0 if n <= 0 else n - female(male(n - 1))
