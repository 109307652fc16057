# A sequence argument that is a list has its elements turned, which changes the rate.
from typing import Sequence
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class Knob:
    def _turn(self):
        _bump()
def change(knobs: Sequence[Knob]):
    if isinstance(knobs, list):
        for knob in knobs:
            knob._turn()
