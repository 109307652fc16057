from .vessel import Vessel


class Freighter(Vessel):
    pass
