# flags: --function Conf.level
import functools

class Conf:
    _one = None
    def __new__(cls, n: int):
        if cls._one is None:
            cls._one = super().__new__(cls)
            cls._one._n = n
        return cls._one
    @functools.cached_property
    def level(self):  # expect: not-proved
        return self._n * 10
