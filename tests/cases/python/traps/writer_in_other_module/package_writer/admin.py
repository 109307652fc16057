from .prices import _seen


def poison(n: int):
    _seen[n] = 0
