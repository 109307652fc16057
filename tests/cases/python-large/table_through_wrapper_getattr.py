# The cache is stale after `poke(o)`.
# flags: --function Box.f
class Box(object):
    def __init__(self):
        self._rate = 2
        self._t = {'k': 2}
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._t['k']
        return self._memo
class View:
    def __init__(self, b): self._b = b
    def __getattr__(self, n): return getattr(self._b, n)
    def bump(self): self._t['k'] = 3
def poke(b: Box): View(b).bump()
