# The fixed twin of caller_as_client_arguments_faulty.
from functools import lru_cache


@lru_cache(maxsize=None, typed=True)
def cell(number: int, width: int) -> str:  # expect: proved
    return str(number).rjust(width)


def overdue(days: int) -> str:
    return cell(days > 0, 3)
