# flags: --function Box.volume
class Box:
    def __init__(self, w: int):
        self._w = 1
        self._v = None
        self.volume()
        self._w = w
    def volume(self):  # expect: not-proved
        if self._v is None:
            self._v = self._w ** 3
        return self._v
    def refresh(self):
        self._v = None
