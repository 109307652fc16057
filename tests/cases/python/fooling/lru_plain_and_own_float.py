# flags: --function label
import functools

@functools.lru_cache(maxsize=None)
def _show(x, unit):
    return f"{x}{unit}"
def label(x):  # expect: not-proved
    return _show(x, "m")
def warm():
    _show(True, "m")
