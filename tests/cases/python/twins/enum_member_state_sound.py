# The fixed twin of enum_member_state_faulty.
from enum import Enum
from functools import lru_cache


class Light(Enum):
    RED = 30
    GREEN = 45

    def __init__(self, seconds: int):
        self._seconds = seconds

    def retime(self, seconds: int) -> None:
        self._seconds = seconds
        wait.cache_clear()


@lru_cache(maxsize=None)
def wait(cycles: int) -> int:  # expect: proved
    return cycles * Light.RED._seconds
