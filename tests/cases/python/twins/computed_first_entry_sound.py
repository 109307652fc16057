# The entry that import computes stays for good.
from datetime import date

_days = {0: date(2000, 1, 1)}


def day(number: int):  # expect: pure
    if number not in _days:
        _days[number] = date.fromordinal(number)
    return _days[number]
