# flags: --function Node.label
import functools

_seen = {}
class Node:
    def __init__(self, name: str):
        self._dup = True
        try:
            _seen[name]
        except KeyError:
            self._dup = False
        _seen[name] = 1
    @functools.cached_property
    def label(self):  # expect: not-proved
        return "dup" if self._dup else "new"
