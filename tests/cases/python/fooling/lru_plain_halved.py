# flags: --function half_label
import functools

@functools.lru_cache(maxsize=None)
def _show(x, unit):
    return f"{x}{unit}"
def half_label(x, halve):  # expect: not-proved
    return _show(x / 2 if halve else x, "m")
