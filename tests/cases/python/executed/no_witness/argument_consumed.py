# flags: --execute --timeout 5 --function next_square
class Counter:
    def __init__(self, start: int):
        self._n = start

    def take(self) -> int:
        self._n += 1
        return self._n


_seen = {}


def next_square(counter: Counter) -> int:  # expect: not-impure
    n = counter.take()
    return _seen.setdefault(n, n * n)
