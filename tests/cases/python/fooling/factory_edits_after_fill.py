# flags: --function Box.volume
class Box:
    def __init__(self, w: int):
        self._w = w
        self._v = None
    def volume(self):  # expect: not-proved
        if self._v is None:
            self._v = self._w ** 3
        return self._v
def padded(w: int):
    b = Box(w)
    if b.volume() < 10:
        b._w += 1
    return b
