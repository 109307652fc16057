# A builtin error carries the settings in an attribute, and they are changed through it.
import functools


class _Config:
    def __init__(self):
        self.rate = 1


_config = _Config()


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _config.rate


def change():
    try:
        _config.missing
    except AttributeError as error:
        error.obj.rate = 2
