# max() gives an int or an equal float.
# flags: --function=gauge
from functools import lru_cache


@lru_cache(maxsize=None)
def _dial(reading, suffix):
    return str(reading) + suffix


def gauge(bars: int) -> str:  # expect: not-proved
    return _dial(max(bars, 1.0), " bar")
