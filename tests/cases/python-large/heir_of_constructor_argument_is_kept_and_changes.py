# Heir of constructor argument is kept and changes.
# flags: --function Box.f
# histories, after `o=Box(Var())` and ending in `o.f(1)`: `poke()` and `o.f(1); poke()`
class Src:
    def k(self):
        return 2
class Box:
    def __init__(self, s: Src):
        self._s = s
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._s.k()
        return self._memo
_n = 1
def poke():
    global _n
    _n = 5
class Var(Src):
    def k(self):
        return _n
