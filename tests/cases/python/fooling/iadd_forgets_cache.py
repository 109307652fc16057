# flags: --function Bag.total
import functools

class Bag:
    def __init__(self, n: int):
        self._n = n
    @functools.cached_property
    def total(self):  # expect: not-proved
        return self._n * 2
    def __iadd__(self, k: int):
        self._n += k
        return self
