# The fixed twin of table_logging_writes_faulty.
import io
import logging
from functools import lru_cache

_diary = io.StringIO()
_tower = logging.getLogger("tower")
_tower.addHandler(logging.StreamHandler(_diary))


@lru_cache(maxsize=None)
def bell(hour: int) -> int:  # expect: proved
    _tower.warning("dong")
    return hour + 1
