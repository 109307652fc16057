# The cache is stale after `send(o, '_on_up')`.
# flags: --function Box.f --timeout=6
class Box(object):
    def __init__(self):
        self._rate = 2
        self._t = {'k': 2}
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._t['k']
        return self._memo

    def _on_up(self): self._rate = 3
def send(b: Box, n: str): getattr(b, n)()
