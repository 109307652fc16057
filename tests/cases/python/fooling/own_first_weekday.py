# flags: --function cached
import functools

import calendar
@functools.lru_cache(maxsize=None)
def cached(y: int):  # expect: not-proved
    return calendar.monthcalendar(y, 1)[0][0]
def configure(d: int):
    calendar.setfirstweekday(d)
