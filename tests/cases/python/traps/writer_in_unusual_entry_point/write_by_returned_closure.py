# flags: --all
_seen = {}


def poisoner():
    def poison(n):
        _seen[n] = 0

    return poison


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
