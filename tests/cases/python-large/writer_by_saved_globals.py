# The cache is stale after `run('up')`.
# flags: --function f
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
_ns = globals()
def _up():
    global _rate
    _rate = 3
def run(n: str): _ns['_' + n]()
