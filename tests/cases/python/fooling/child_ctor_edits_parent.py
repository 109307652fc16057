# flags: --function Node.size
import functools

class Node:
    def __init__(self, parent: "Node | None" = None):
        self._kids = 0
        if parent is not None:
            parent._kids += 1
    @functools.cached_property
    def size(self):  # expect: not-proved
        return self._kids + 1
