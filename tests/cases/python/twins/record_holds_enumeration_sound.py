# Each field has one type, so equal records are the same.
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple


class Level(IntEnum):
    LOW = 1


class Alarm(NamedTuple):
    level: Level
    times: int

    @lru_cache
    def text(self):  # expect: pure
        return f"{self.level!r} x {self.times}"


def scaled(amount: float):
    return Alarm(Level.LOW, round(amount))
