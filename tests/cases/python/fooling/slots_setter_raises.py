# flags: --function Box.size
class Box:
    __slots__ = ("_n", "_size")
    def __init__(self, n: int):
        self._n = n
        self._size = None
    def size(self):  # expect: not-proved
        if self._size is None:
            self._size = self._n * 2
        return self._size
    def resize(self, n: int):
        self._n = n
        self._dirty = True
        self._size = None
