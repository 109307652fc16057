from . import organ


def tune(hertz: int) -> None:
    organ._base = hertz
    organ.pitch.cache_clear()
