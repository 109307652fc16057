# The package passes any kind of number, and equal ones give the same span.
import struct
from datetime import timedelta

_spans = {}


def span(amount):  # expect: pure
    if amount not in _spans:
        _spans[amount] = timedelta(minutes=amount)
    return _spans[amount]


def warm(layout: str, record: bytes) -> None:
    for field in struct.unpack(layout, record):
        span(field)
