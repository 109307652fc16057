_memo = {}
def unit(a: int, b: int):
    if a not in _memo:
        _memo[a] = a + b
    return _memo[a]
