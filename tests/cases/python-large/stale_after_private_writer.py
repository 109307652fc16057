class Tank:
    def __init__(self, depth: int):
        self._depth = depth
        self._volume = None

    def volume(self) -> int:  # expect: suspect stale-after-setter
        if self._volume is None:
            self._volume = self._depth * 12
        return self._volume


def _store(tank, depth):
    tank._depth = depth


def fill(tank: Tank, depth: int) -> None:
    _store(tank, depth)
