# flags: --all
_seen = {}


class _Handle:
    def poison(self, n: int):
        _seen[n] = 0


def handle():
    return _Handle()


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
