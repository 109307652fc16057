# A function edits the namespace of the object that it is given, which the cache has read.
import functools
class Box:
    def __init__(self):
        self._side = 1
    @functools.cached_property
    def area(self):  # expect: not-proved
        return self._side * 2
def grow(box):
    box.__dict__["_side"] = 5
