_rate = 2
_seen = {}


def set_rate(rate: int):
    global _rate
    _rate = rate
    _seen.clear()


def cost(n: int) -> int:  # expect: pure-given
    if n not in _seen:
        _seen[n] = n * _rate
    return _seen[n]
