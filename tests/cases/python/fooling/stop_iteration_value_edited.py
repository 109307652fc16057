# A generator returns the settings, which are changed through the value of StopIteration.
import functools


class _Config:
    def __init__(self):
        self.rate = 1


_config = _Config()


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _config.rate


def _steps():
    return _config
    yield
def change():
    try:
        next(_steps())
    except StopIteration as stop:
        stop.value.rate = 2
