_memo = {0: 0, 1: 1}


def fib(n: int) -> int:  # expect: pure
    if n < 0:
        raise ValueError("n must not be negative")
    if n not in _memo:
        _memo[n] = fib(n - 1) + fib(n - 2)
    return _memo[n]
