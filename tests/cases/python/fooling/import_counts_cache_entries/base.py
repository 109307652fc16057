_memo = {}
def unit(a: int):
    if a not in _memo:
        _memo[a] = a * 2
    return _memo[a]
