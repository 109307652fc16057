# flags: --function reach
_memo = {}
def reach(n: int):  # expect: not-proved
    if n in _memo:
        return _memo[n]
    _memo[n] = 0
    _memo[n] = 1 + reach((n + 1) % 3)
    return _memo[n]
