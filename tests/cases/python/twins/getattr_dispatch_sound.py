# The fixed twin of getattr_dispatch_faulty.
class Lift:
    def __init__(self):
        self._floor = 0
        self._sign = None

    def press(self, button: str) -> None:
        getattr(self, "_on_" + button)()
        self._sign = None

    def _on_up(self) -> None:
        self._floor += 1

    def sign(self) -> str:  # expect: not-impure
        if self._sign is None:
            self._sign = f"floor {self._floor}"
        return self._sign
