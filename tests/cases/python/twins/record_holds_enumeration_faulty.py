# The level may be a member or the integer that it equals.
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple


class Level(IntEnum):
    LOW = 1


class Alarm(NamedTuple):
    level: Level | int
    times: int

    @lru_cache
    def text(self):  # expect: not-proved
        return f"{self.level!r} x {self.times}"


def scaled(amount: float):
    return Alarm(Level.LOW, round(amount))
