# The fixed twin of init_runs_once_faulty.
from functools import lru_cache


class _Pump:
    def __init__(self, flow: int):
        self.flow = flow


_pump = _Pump(2)


def recalibrate(flow: int) -> None:
    _pump.__init__(flow)
    dose.cache_clear()


@lru_cache(maxsize=None)
def dose(seconds: int) -> int:  # expect: proved
    return seconds * _pump.flow
