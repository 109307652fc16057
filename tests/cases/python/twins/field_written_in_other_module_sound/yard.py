from .kiln import Kiln


def refit(oven: Kiln, racks: int) -> None:
    oven._racks = racks
    oven._load = None
