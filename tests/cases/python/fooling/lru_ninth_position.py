# flags: --function fmt
import functools

@functools.lru_cache(maxsize=None)
def _show(row):
    return str(row)
def fmt(n: int, flag: bool):  # expect: not-proved
    v = bool(n) if flag else n
    return _show((0, 0, 0, 0, 0, 0, 0, 0, 0, v))
