# The cache is stale after `o.bump()`.
# flags: --function Box.f
class _Base:
    def __init_subclass__(cls):
        def bump(self): self._rate = 3
        cls.bump = bump
class Box(_Base):
    def __init__(self):
        self._rate = 2
        self._t = {'k': 2}
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._t['k']
        return self._memo
pass
