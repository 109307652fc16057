import functools
import time

_rate = 2


def set_rate(rate: int):
    global _rate
    _rate = rate


def _timed(seconds):
    def decorate(function):
        function = functools.lru_cache(maxsize=8)(function)
        function.expires = time.monotonic() + seconds

        @functools.wraps(function)
        def wrapper(*args, **kwargs):
            if time.monotonic() >= function.expires:
                function.cache_clear()
                function.expires = time.monotonic() + seconds
            return function(*args, **kwargs)

        return wrapper

    return decorate


@_timed(5)
def doubled(a: int):  # expect: pure
    return a * 2


@_timed(5)
def at_the_rate(a: int):  # expect: suspect stale-after-setter
    return a * _rate
