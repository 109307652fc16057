# flags: --function Node.label
import functools
import itertools

_ids = itertools.count()
class Node:
    def __init__(self, name: str):
        self._id = next(_ids)
    @functools.cached_property
    def label(self):  # expect: not-proved
        return f"n{self._id}"
