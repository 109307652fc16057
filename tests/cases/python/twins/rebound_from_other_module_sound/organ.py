# The fixed twin of rebound_from_other_module_faulty.
from functools import lru_cache

_base = 440


@lru_cache(maxsize=None)
def pitch(octave: int) -> int:  # expect: proved
    return _base * octave
