# The cached list reaches the client in the client's own list.
# flags: --function=points
from functools import lru_cache


@lru_cache(maxsize=None)
def _hand(top: int) -> list[int]:
    return [top, top - 1]


def deal(table: list, top: int) -> None:
    table.append(_hand(top))


def points(top: int) -> int:  # expect: not-proved
    return sum(_hand(top))
