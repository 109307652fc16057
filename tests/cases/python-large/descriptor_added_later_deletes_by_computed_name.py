# The cache is stale after `del o.rate`.
# flags: --function Box.f --timeout 5
class _F:
    def __init__(self, name): self.name = name
    def __get__(self, o, t=None): return 0
    def __delete__(self, o): setattr(o, self.name, 0)
class Box:
    def __init__(self):
        self._rate = 2
        self._memo = None
    def f(self) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * 2
        return self._memo
Box.rate = _F("_rate")
