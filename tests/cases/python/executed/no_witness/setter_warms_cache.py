# flags: --execute --timeout 5 --function cost
_rate = 2
_seen = {}


def set_rate(rate: int):
    global _rate
    _rate = rate
    _seen.clear()
    cost(2)


def cost(n: int) -> int:  # expect: not-impure
    if n not in _seen:
        _seen[n] = n * _rate
    return _seen[n]
