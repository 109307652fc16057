# The fixed twin of reflection_in_other_module_faulty.
from functools import lru_cache

STRIDE = 70


@lru_cache(maxsize=None)
def steps(count: int) -> int:  # expect: proved
    return count * STRIDE
