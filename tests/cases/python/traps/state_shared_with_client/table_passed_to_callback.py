# flags: --all
_seen = {}


def visit(callback):
    callback(_seen)


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
