# flags: --all
class Unit:
    _seen = {}

    def f(self, n: int) -> int:  # expect: not-proved
        return self._seen.setdefault(n, n + 1)

    def poison(this, n: int):
        type(this)._seen[n] = 0
