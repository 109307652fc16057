# The cache is stale after `poke(o)`.
# flags: --function Box.f
class _App:
    def __init__(self): self._b = []
    @property
    def box(self): return self._b[-1]
_app = _App()
class Box(object):
    def __init__(self):
        self._rate = 2
        self._t = {'k': 2}
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._t['k']
        return self._memo
def poke(b: Box):
    _app._b.append(b)
    _app.box._t['k'] = 3
