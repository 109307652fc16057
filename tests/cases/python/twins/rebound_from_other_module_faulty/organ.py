# Another module rebinds the variable.
from functools import lru_cache

_base = 440


@lru_cache(maxsize=None)
def pitch(octave: int) -> int:  # expect: not-proved
    return _base * octave
