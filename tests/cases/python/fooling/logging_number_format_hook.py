# Logging an object as a number runs its __int__, which changes the rate.
import logging
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _Ticket:
    def __int__(self):
        _bump()
        return 1
def change():
    logging.error("%d", _Ticket())
