# flags: --execute --timeout 10 --function Box.volume
class Box:
    def __init__(self, side: int):
        self._side, self._volume = side, None

    def volume(self) -> int:  # expect: impure stale-after-setter
        if self._volume is None:
            self._volume = self._side**3
        return self._volume


class Balloon(Box):
    def inflate(self):
        self._side += 1
