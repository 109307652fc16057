# The package's import of its plugin is skipped by an error, so a later import changes the rate.
import functools

_rates = {"now": 1}


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rates["now"]


try:
    int("x")
    from . import plugin
except ValueError:
    pass
