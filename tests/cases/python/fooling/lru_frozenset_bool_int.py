# flags: --function show
import functools

@functools.lru_cache(maxsize=None)
def _show(s):
    return str(sorted(s))
def flag(b: bool):
    return _show(frozenset([b]))
def show(n: int):  # expect: not-proved
    return _show(frozenset([n]))
