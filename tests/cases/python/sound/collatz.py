_steps = {1: 0}


def steps(n: int) -> int:  # expect: pure
    if n < 1:
        raise ValueError(n)
    if n not in _steps:
        _steps[n] = 1 + steps(n // 2 if n % 2 == 0 else 3 * n + 1)
    return _steps[n]
