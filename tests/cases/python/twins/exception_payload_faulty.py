# The cached list reaches the client in an exception.
# flags: --function=vacancies
from functools import lru_cache


@lru_cache(maxsize=None)
def _rooms(storey: int) -> list[int]:
    return [storey * 100, storey * 100 + 1]


def book(storey: int, room: int) -> None:
    if room not in _rooms(storey):
        raise LookupError(_rooms(storey))


def vacancies(storey: int) -> int:  # expect: not-proved
    return len(_rooms(storey))
