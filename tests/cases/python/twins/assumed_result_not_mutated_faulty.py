# The owner hands out a part that has a setter of its own.
class Wagon:
    def __init__(self, tons: int):
        self._tons = tons

    def fill(self, tons: int) -> None:
        self._tons = tons


class Train:
    def __init__(self):
        self._wagon = Wagon(1)
        self._weights = {}

    def wagon(self) -> Wagon:
        return self._wagon

    def weight(self) -> int:  # expect: not-proved
        key = "weight"
        if key not in self._weights:
            self._weights[key] = 80 + self._wagon._tons
        return self._weights[key]
