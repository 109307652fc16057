_rate = 2
_seen = {}


def set_rate(rate):
    global _rate, _seen
    _rate, _seen = rate, {}


def cost(n):  # expect: pure-given
    if n not in _seen:
        _seen[n] = n * _rate
    return _seen[n]
