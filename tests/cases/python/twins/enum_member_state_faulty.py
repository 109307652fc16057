# An enum member has a field that changes.
from enum import Enum
from functools import lru_cache


class Light(Enum):
    RED = 30
    GREEN = 45

    def __init__(self, seconds: int):
        self._seconds = seconds

    def retime(self, seconds: int) -> None:
        self._seconds = seconds


@lru_cache(maxsize=None)
def wait(cycles: int) -> int:  # expect: not-proved
    return cycles * Light.RED._seconds
