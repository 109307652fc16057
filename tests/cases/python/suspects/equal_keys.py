import math
import typing
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, lru_cache

_signs = {}


@lru_cache(typed=True)
def show(reading: float):  # expect: suspect key-loses-information
    return f"{reading:.1f}"


@lru_cache
def show_plain_zero(reading: float):  # expect: unknown
    return "0" if reading == 0 else f"{reading:.1f}"


def sign(x):  # expect: suspect key-loses-information
    if x not in _signs:
        _signs[x] = math.copysign(1, x)
    return _signs[x]


@cache
def price(amount: Decimal):  # expect: suspect key-loses-information
    return str(amount)


@cache
def cents(amount: Decimal):  # expect: unknown
    return f"{amount:.2f}"


@cache
def members(union):  # expect: suspect key-loses-information
    return tuple(member.__name__ for member in typing.get_args(union))


@cache
def member_set(union):  # expect: not-impure
    return frozenset(typing.get_args(union))


@dataclass(frozen=True)
class Tag:
    name: str
    note: str = field(default="", compare=False)

    @cache
    def line(self):  # expect: suspect key-loses-information
        return self.name + self.note

    @cache
    def title(self):  # expect: unknown
        return self.name.title()
