# The cache is stale after `poke(o)`.
# flags: --function Box.f --timeout=6
import operator, types
class Box(object):
    def __init__(self):
        self._rate = 2
        self._t = {'k': 2}
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._t['k']
        return self._memo
def poke(b: Box): operator.attrgetter('b._t')(types.SimpleNamespace(b=b))['k'] = 3
