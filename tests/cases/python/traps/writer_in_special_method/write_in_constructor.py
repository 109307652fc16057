# flags: --all
class _Node:
    made = 0

    def __init__(self):
        _Node.made += 1
        self.number = _Node.made


_seen = {}


def f(n: int) -> int:  # expect: not-proved
    if n not in _seen:
        _seen[n] = _Node().number
    return _seen[n]
