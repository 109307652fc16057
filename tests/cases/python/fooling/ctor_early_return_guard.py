# flags: --function Node.label
import functools

_seen = set()
class Node:
    def __init__(self, name: str):
        self._dup = False
        if name not in _seen:
            _seen.add(name)
            return
        self._dup = True
    @functools.cached_property
    def label(self):  # expect: not-proved
        return "dup" if self._dup else "new"
