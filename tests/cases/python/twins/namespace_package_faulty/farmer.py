from . import field


def sow(seeds: int) -> None:
    field._seeds = seeds
