# flags: --function Scaler.total
import functools

class Scaler:
    def __init__(self, k: int):
        self._k = k
    @functools.cached_property
    def total(self):  # expect: not-proved
        return self._k * 10
    def with_factor(self, k: int):
        other = Scaler.__new__(Scaler)
        other.__dict__.update(self.__dict__)
        other._k = k
        return other
