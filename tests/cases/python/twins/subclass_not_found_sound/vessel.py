# The fixed twin of subclass_not_found_faulty.
class Vessel:
    def __init__(self):
        self._tons = 1
        self._draught = None

    def draught(self) -> int:  # expect: proved
        if self._draught is None:
            self._draught = self._tons * 3
        return self._draught
