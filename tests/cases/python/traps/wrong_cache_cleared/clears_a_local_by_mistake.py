# flags: --all
_rate = 2
_seen = {}


def set_rate(rate: int):
    global _rate
    _rate = rate
    _seen = {}


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n * _rate)
