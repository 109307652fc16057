# The writer runs once, while the module is imported.
import functools

_limits = {}


def _fill():
    _limits["low"] = 1


_fill()


@functools.cache
def clamp(n: int) -> int:  # expect: pure
    return max(n, _limits["low"])
