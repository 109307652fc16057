# The private writer is safe only as part of its caller.
class Tank:
    def __init__(self, depth: int):
        self._depth = depth
        self._volume = None

    def volume(self) -> int:  # expect: pure-given
        if self._volume is None:
            self._volume = self._depth * 12
        return self._volume

    def _store(self, depth):
        self._depth = depth

    def fill(self, depth: int) -> None:
        self._store(depth)
        self._volume = None


class Well:
    def dig(self, depth: int) -> None:
        self._depth = depth
