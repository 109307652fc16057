# flags: --function ancestors
_memo = {}
def _path(n):
    if n not in _memo:
        p = _path(n // 2) if n > 1 else []
        p.append(n)
        _memo[n] = p
    return _memo[n]
def ancestors(n: int):  # expect: not-proved
    return tuple(_path(n))
