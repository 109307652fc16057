# The fixed twin of sibling_shadows_builtin_module_faulty.
from functools import lru_cache

from . import time


@lru_cache(maxsize=None)
def lap(start: int) -> int:  # expect: proved
    return time.monotonic_ns() - start
