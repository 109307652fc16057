from . import organ


def tune(hertz: int) -> None:
    organ._base = hertz
