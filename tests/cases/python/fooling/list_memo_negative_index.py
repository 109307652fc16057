# flags: --function square
_sq = [0]
def square(n: int):  # expect: not-proved
    while len(_sq) <= n:
        _sq.append(len(_sq) * len(_sq))
    return _sq[n]
