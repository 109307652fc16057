# A dataclass made under another name runs __post_init__, which changes the rate.
import dataclasses
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


_record = dataclasses.dataclass(frozen=True)
@_record
class Panel:
    level: int
    def __post_init__(self):
        _bump()
