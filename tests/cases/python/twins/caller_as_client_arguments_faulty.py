# The module's own call breaks the annotation: True equals 1.
from functools import lru_cache


@lru_cache(maxsize=None)
def cell(number: int, width: int) -> str:  # expect: not-proved
    return str(number).rjust(width)


def overdue(days: int) -> str:
    return cell(days > 0, 3)
