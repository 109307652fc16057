# flags: --all
_seen = {}


def _show(x):
    return _seen.setdefault(x, str(x))


def f(n: int) -> str:  # expect: not-proved
    return _show(n > 0) if n % 2 else _show(n // 2)
