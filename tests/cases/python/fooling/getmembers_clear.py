# The cache is stale after `o.bump()`.
# flags: --function Box.f
import inspect
class Box(object):
    def __init__(self):
        self._rate = 2
        self._t = {'k': 2}
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._t['k']
        return self._memo

    def bump(self):
        for n, v in inspect.getmembers(self):
            if n == '_t': v['k'] = 3
