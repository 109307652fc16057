# print() writes to a buffer that outlives the call.
from functools import lru_cache
from io import StringIO

_spool = StringIO()


@lru_cache(maxsize=None)
def ticket(seat: int) -> str:  # expect: not-proved
    print("seat", seat, file=_spool)
    return _spool.getvalue()
