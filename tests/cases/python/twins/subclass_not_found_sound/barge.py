from .freighter import Freighter


class Barge(Freighter):
    def stow(self, tons: int) -> None:
        self._tons = tons
        self._draught = None
