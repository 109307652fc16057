# A date is formatted with a time zone whose offset reads a changing rate.
import datetime
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_hours = 1
class _Zone(datetime.tzinfo):
    def utcoffset(self, moment):
        return datetime.timedelta(hours=_hours)
    def dst(self, moment):
        return None
def _read():
    return datetime.datetime(2020, 1, 1, tzinfo=_Zone()).isoformat()
def change():
    global _hours
    _hours = 2
