# The cached function sets the variable that it reads.
import os
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


def _read():
    old = os.environ.get("ADV_SEEN", "")
    os.environ["ADV_SEEN"] = "yes"
    return len(old)
