# flags: --all
from functools import cache, partial

_options = {"rate": 1}
set_rate = partial(_options.__setitem__, "rate")


@cache
def f(n: int) -> int:  # expect: not-proved
    return n * _options["rate"]
