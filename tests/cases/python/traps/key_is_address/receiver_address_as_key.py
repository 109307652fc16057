# flags: --all
_seen = {}


class Box:
    def __init__(self, side: int):
        self._side = side

    def f(self) -> int:  # expect: not-proved
        return _seen.setdefault(id(self), self._side)
