# flags: --all
_seen = {}


class Box:
    def __init__(self, a: int, b: int):
        self._side = _seen.setdefault(a, a + b)
        self._volume = None

    def f(self) -> int:  # expect: not-proved
        if self._volume is None:
            self._volume = self._side**3
        return self._volume
