# The cache is stale after `poke(o)`.
# flags: --function Box.f --timeout=6
import functools
class Box(object):
    def __init__(self):
        self._rate = 2
        self._t = {'k': 2}
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._t['k']
        return self._memo
def poke(b: Box): functools.reduce(getattr, ['_t'], b)['k'] = 3
