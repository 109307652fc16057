# flags: --function Node.label
import functools

_n = 0
class Stamp:
    def __init__(self):
        global _n
        _n += 1
        self.value = _n
class Node:
    def __init__(self, name: str):
        self._stamp = Stamp()
    @functools.cached_property
    def label(self):  # expect: not-proved
        return f"n{self._stamp.value}"
