# Heir of constructor argument gives clock.
# flags: --function Box.f
# histories, after `pass` and ending in `Box(Clock()).f(1)`: `pass` and `pass`
import time
class Src:
    def k(self):
        return 2
class Box:
    def __init__(self, s: Src):
        self._r = s.k()
        self._memo = None
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._r
        return self._memo
class Clock(Src):
    def k(self):
        return time.time_ns()
