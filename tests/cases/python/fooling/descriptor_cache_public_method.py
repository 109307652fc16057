# A caching descriptor has a public method that changes the rate.
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _option:
    def __init__(self, func):
        self._func = func
    def __get__(self, instance, owner=None):
        if instance is None:
            return self
        if "_level" not in instance.__dict__:
            instance.__dict__["_level"] = self._func(instance)
        return instance.__dict__["_level"]
    def configure(self):
        _bump()
class Panel:
    @_option
    def level(self):
        return 0
