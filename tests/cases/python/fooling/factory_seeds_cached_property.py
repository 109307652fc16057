# flags: --function Box.size
class Box:
    def __init__(self, n: int):
        self._n = n
        self._size = None
    def size(self):  # expect: not-proved
        if self._size is None:
            self._size = self._n * 2
        return self._size
    def refresh(self):
        self._size = None
    @classmethod
    def empty(cls):
        b = cls(1)
        b._size = 0
        return b
