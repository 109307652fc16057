# flags: --execute --timeout 5 --function double
import random

_seen = {}


def double(n: int) -> int:  # expect: not-impure
    if n not in _seen:
        if len(_seen) >= 4:
            del _seen[random.choice(list(_seen))]
        _seen[n] = 2 * n
    return _seen[n]
