# flags: --function show
import functools

@functools.lru_cache(maxsize=None, typed=True)
def _show(p):
    return str(p)
def show(n: int, as_flag: bool):  # expect: not-proved
    return _show((n > 0,) if as_flag else (n,))
