# flags: --all
class _Total:
    n = 0

    def __radd__(self, other):  # expect: not-proved
        self.n += other
        return self.n


_total = _Total()
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + _total)
