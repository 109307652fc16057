# flags: --function price
from .conf import get_rate
_c = {}
def price(n: int):  # expect: not-proved
    from .derived import rate
    if n not in _c:
        _c[n] = n * rate
    return _c[n]
