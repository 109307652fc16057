# Heir of builder stores changing value.
# flags: --function Box.f
# histories, after `pass` and ending in `Var().build().f(1)`: `pass` and `poke()`
class Box:
    def __init__(self):
        self._rate = 2
        self._memo = None
    def _k(self):
        return 2
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._k()
        return self._memo
_n = 1
def poke():
    global _n
    _n = 5
class Builder:
    def k(self):
        return 2
    def build(self):
        b = Box()
        b._rate = self.k()
        return b
class Var(Builder):
    def k(self):
        return _n
