# The fixed twin of table_print_mutates_file_faulty.
from functools import lru_cache
from io import StringIO


@lru_cache(maxsize=None)
def ticket(seat: int) -> str:  # expect: proved
    _spool = StringIO()
    print("seat", seat, file=_spool)
    return _spool.getvalue()
