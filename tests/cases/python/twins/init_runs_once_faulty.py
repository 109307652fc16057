# The constructor runs again on the same object.
from functools import lru_cache


class _Pump:
    def __init__(self, flow: int):
        self.flow = flow


_pump = _Pump(2)


def recalibrate(flow: int) -> None:
    _pump.__init__(flow)


@lru_cache(maxsize=None)
def dose(seconds: int) -> int:  # expect: not-proved
    return seconds * _pump.flow
