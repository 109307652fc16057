# Logging writes to a stream that the function reads.
import io
import logging
from functools import lru_cache

_diary = io.StringIO()
_tower = logging.getLogger("tower")
_tower.addHandler(logging.StreamHandler(_diary))


@lru_cache(maxsize=None)
def bell(hour: int) -> int:  # expect: not-proved
    _tower.warning("dong")
    return hour + _diary.tell()
