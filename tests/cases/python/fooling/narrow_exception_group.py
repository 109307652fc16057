# An exception group carries the settings, which are changed after a class test.
import functools


class _Config:
    def __init__(self):
        self.rate = 1


_config = _Config()


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _config.rate


class _Retry(Exception):
    def __init__(self, config):
        self.config = config
def change():
    try:
        raise ExceptionGroup("all", [_Retry(_config)])
    except Exception as group:
        for error in group.exceptions:
            if isinstance(error, _Retry):
                error.config.rate = 2
