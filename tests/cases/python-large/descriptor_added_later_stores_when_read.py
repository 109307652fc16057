# The cache is stale after `o.bump`.
# flags: --function Box.f
class _F:
    def __init__(self, name): self.name = name
    def __get__(self, o, t=None): o.__dict__[self.name] = 3
class Box:
    def __init__(self):
        self._rate = 2
        self._memo = None
    def f(self) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * 2
        return self._memo
Box.bump = _F("_rate")
