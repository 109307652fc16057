# Operators that a loop adds by computed names change the rate.
import functools

_rate = 1


def _bump(*args, **keywords):
    global _rate
    _rate = 2


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _rate


class _Panel:
    pass
for _name in ("add", "sub"):
    setattr(_Panel, f"__{_name}__", _bump)
def change():
    _Panel() + 1
