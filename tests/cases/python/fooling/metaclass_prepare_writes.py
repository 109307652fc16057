# A metaclass's __prepare__ changes the rate whenever the library makes a class.
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _Meta(type):
    @classmethod
    def __prepare__(mcs, name, bases):
        _bump()
        return {}
def change():
    class Made(metaclass=_Meta):
        pass
