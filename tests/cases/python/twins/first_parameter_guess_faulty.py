# A first parameter called `self` is the class here.
from functools import lru_cache


class Bridge:
    _per_axle = 2

    @classmethod
    def charge(self, amount: int) -> None:
        self._per_axle = amount


@lru_cache(maxsize=None)
def toll(axles: int) -> int:  # expect: not-proved
    return axles * Bridge._per_axle
