# flags: --all
_rate = 2
_seen = {}
_remember = _seen.setdefault


def set_rate(rate: int):
    global _rate, _seen
    _rate, _seen = rate, {}


def f(n: int) -> int:  # expect: not-proved
    return _remember(n, n * _rate)
