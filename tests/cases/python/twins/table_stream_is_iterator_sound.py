# The fixed twin of table_stream_is_iterator_faulty.
from functools import lru_cache
from io import BytesIO

_GUESTS = (b"ann\n", b"bob\n")


@lru_cache(maxsize=None)
def listed(guest: bytes) -> bool:  # expect: proved
    for entry in _GUESTS:
        if entry.strip() == guest:
            return True
    return False
