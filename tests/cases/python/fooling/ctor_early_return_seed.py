# flags: --function Box.size
class Box:
    def __init__(self, n: int):
        self._n = n
        self._size = 0
        if n < 0:
            return
        self._size = None
    def size(self):  # expect: not-proved
        if self._size is None:
            self._size = self._n * 2
        return self._size
    def refresh(self):
        self._size = None
