from functools import cache

from . import rate


@cache
def gross(net: int) -> int:  # expect: suspect stale-after-setter
    return net + net * rate() // 100


@cache
def _gross_at(net: int, percent: int) -> int:
    return net + net * percent // 100


def current_gross(net: int) -> int:  # expect: pure-given
    from shop.rates import rate as current

    return _gross_at(net, current())
