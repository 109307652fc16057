# flags: --all
class Box:
    def __init__(self, side: int):
        self._side, self._volume = side, None

    def f(self) -> int:  # expect: not-proved
        if self._volume is None:
            self._volume = self._side**3
        return self._volume

    def configure(self, name: str, value: int):
        setattr(self, name, value)
