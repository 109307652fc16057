# The fixed twin of plain_as_exact_key_faulty.
# flags: --function=gauge
from functools import lru_cache


@lru_cache(maxsize=None)
def _dial(reading, suffix):
    return str(reading) + suffix


def gauge(bars: int) -> str:  # expect: proved
    return _dial(max(bars, 1), " bar")
