# The writer is a method of a subclass's subclass.
class Vessel:
    def __init__(self):
        self._tons = 1
        self._draught = None

    def draught(self) -> int:  # expect: not-proved
        if self._draught is None:
            self._draught = self._tons * 3
        return self._draught
