# The writer is private, and called by a computed name.
class Lift:
    def __init__(self):
        self._floor = 0
        self._sign = None

    def press(self, button: str) -> None:
        getattr(self, "_on_" + button)()

    def _on_up(self) -> None:
        self._floor += 1

    def sign(self) -> str:  # expect: not-proved
        if self._sign is None:
            self._sign = f"floor {self._floor}"
        return self._sign
