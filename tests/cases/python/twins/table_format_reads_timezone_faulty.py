# The format %s reads the time zone.
import os
import time
from datetime import datetime
from functools import lru_cache


def travel(zone: str) -> None:
    os.environ.update(TZ=zone)
    time.tzset()


@lru_cache(maxsize=None)
def noon(day: int) -> str:  # expect: not-proved
    return format(datetime(2020, 3, day, 12), "%s")
