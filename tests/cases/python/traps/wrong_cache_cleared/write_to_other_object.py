# flags: --all
class Box:
    def __init__(self, side: int):
        self._side, self._volume = side, None

    def f(self) -> int:  # expect: not-proved
        if self._volume is None:
            self._volume = self._side**3
        return self._volume

    def pour_into(self, other: "Box"):
        other._side += self._side
        self._volume = None
