# The fixed twin of first_parameter_guess_faulty.
from functools import lru_cache


class Bridge:
    _per_axle = 2

    @classmethod
    def charge(self, amount: int) -> None:
        self._per_axle = amount
        toll.cache_clear()


@lru_cache(maxsize=None)
def toll(axles: int) -> int:  # expect: proved
    return axles * Bridge._per_axle
