import functools


@functools.lru_cache(maxsize=None)
def _trial_division(n: int) -> list[int]:
    found = []
    divisor = 2
    while divisor * divisor <= n:
        if n % divisor == 0:
            found.append(divisor)
            n //= divisor
        else:
            divisor += 1
    if n > 1:
        found.append(n)
    return found


def prime_factors(n: int) -> list[int]:  # expect: suspect shared-result
    return _trial_division(abs(n))
