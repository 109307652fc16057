# The fixed twin of plain_as_immutable_faulty.
# flags: --function=banner
from functools import lru_cache


@lru_cache(maxsize=None)
def _rows(poem):
    return poem.splitlines()


def banner(poem):  # expect: proved
    rows = _rows(poem)
    rows = rows * 2
    return "/".join(rows)
