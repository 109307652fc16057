# The entry that import computes can be lost, and a miss gives another.
from datetime import date

_days = {0: date(2000, 1, 1)}


def day(number: int):  # expect: not-proved
    if number not in _days:
        _days.clear()
        _days[number] = date.fromordinal(number)
    return _days[number]
