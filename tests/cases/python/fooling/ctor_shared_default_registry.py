# flags: --function Node.label
import functools

class Node:
    _last = None
    def __init__(self, name: str):
        self._depth = 0
        if Node._last is not None:
            self._link(Node._last)
        Node._last = self
    def _link(self, other):
        self._depth = other._depth + 1
    @functools.cached_property
    def label(self):  # expect: not-proved
        return f"n{self._depth}"
