# flags: --function order
import functools

@functools.lru_cache(maxsize=None)
def _by_parity(s):
    return tuple(sorted(s, key=lambda n: n % 2))
def order(a: int, b: int):  # expect: not-proved
    return _by_parity(frozenset([a, b]))
