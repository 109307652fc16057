# Only a relative import finds the sibling called `time`.
import time
from functools import lru_cache


@lru_cache(maxsize=None)
def lap(start: int) -> int:  # expect: not-proved
    return time.monotonic_ns() - start
