# The fixed twin of leak_through_parameter_faulty.
# flags: --function=points
from functools import lru_cache


@lru_cache(maxsize=None)
def _hand(top: int) -> list[int]:
    return [top, top - 1]


def deal(table: list, top: int) -> None:
    table.append(tuple(_hand(top)))


def points(top: int) -> int:  # expect: proved
    return sum(_hand(top))
