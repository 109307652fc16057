# A plugin's import follows one that is missing, so it runs only when a client imports it.
import functools

_rates = {"now": 1}


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rates["now"]


try:
    import _not_installed_speedups
    from . import plugin
except ImportError:
    pass
