# The cause of an error carries the settings, which are changed after a class test.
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
        raise ValueError from _Retry(_config)
    except ValueError as error:
        cause = error.__cause__
        if isinstance(cause, _Retry):
            cause.config.rate = 2
