# The cache is stale after `o.rate = 3`.
# flags: --function Box.f
class _F:
    def __get__(self, o, t=None): return 0
    def __set__(self, o, v): o._rate = v
class Box(object):
    def __init__(self):
        self._rate = 2
        self._t = {'k': 2}
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._t['k']
        return self._memo
Box.rate = _F()
