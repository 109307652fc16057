from . import walk


def turn(knob: str, value: int) -> None:
    if knob == "STRIDE":
        setattr(walk, "STRIDE", value)
        walk.steps.cache_clear()
