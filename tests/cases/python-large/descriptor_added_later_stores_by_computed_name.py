# The cache is stale after `o.rate = 3`.
# flags: --function Box.f --timeout 5
class _F:
    def __init__(self, name): self.name = name
    def __get__(self, o, t=None): return 0
    def __set__(self, o, v): o.__dict__[self.name] = v
class Box:
    def __init__(self):
        self._rate = 2
        self._memo = None
    def f(self) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * 2
        return self._memo
Box.rate = _F("_rate")
