# The fixed twin of table_memoryview_faulty.
# flags: --function=brightness
from functools import lru_cache


@lru_cache(maxsize=None)
def _pixels(count: int) -> bytearray:
    return bytearray(count)


def flash(count: int) -> None:
    window = memoryview(bytearray(_pixels(count)))
    window[0] = 255


def brightness(count: int) -> int:  # expect: proved
    return sum(_pixels(count))
