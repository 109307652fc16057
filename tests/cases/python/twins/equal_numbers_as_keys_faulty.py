# The package passes any kind of number, and equal ones are shown differently.
import struct
from datetime import timedelta

_spans = {}


def span(amount):  # expect: not-proved
    if amount not in _spans:
        _spans[amount] = (timedelta(minutes=amount), repr(amount))
    return _spans[amount]


def warm(layout: str, record: bytes) -> None:
    for field in struct.unpack(layout, record):
        span(field)
