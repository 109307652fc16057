# Another module writes the field.
class Kiln:
    def __init__(self, racks: int):
        self._racks = racks
        self._load = None

    def load(self) -> int:  # expect: not-proved
        if self._load is None:
            self._load = self._racks * 12
        return self._load
