# flags: --function area
_cache = {}
def precompute(n: int):
    _cache[n] = n * n + 1
def area(n: int):  # expect: not-proved
    if n in _cache:
        return _cache[n]
    return n * n
