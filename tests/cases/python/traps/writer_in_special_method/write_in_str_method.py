# flags: --all --timeout 1
class _Ticker:
    n = 0

    def __str__(self):  # expect: not-proved
        self.n += 1
        return str(self.n)


_ticker = _Ticker()
_seen = {}


def f(n: int) -> str:  # expect: not-proved
    return _seen.setdefault(n, f"{n}{_ticker}")
