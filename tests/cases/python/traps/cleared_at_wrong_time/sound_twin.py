# Like cleared_before_recomputing.py, but the table is cleared after the last use of the old rate.
# flags: --all
_rate = 2
_seen = {}


def set_rate(rate: int):
    global _rate
    f(1)
    _seen.clear()
    _rate = rate


def f(n: int) -> int:  # expect: proved
    return _seen.setdefault(n, n * _rate)
