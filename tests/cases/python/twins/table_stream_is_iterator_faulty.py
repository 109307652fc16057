# A loop uses up a stream that outlives the call.
from functools import lru_cache
from io import BytesIO

_GUESTS = BytesIO(b"ann\nbob\n")


@lru_cache(maxsize=None)
def listed(guest: bytes) -> bool:  # expect: not-proved
    for entry in _GUESTS:
        if entry.strip() == guest:
            return True
    return False
