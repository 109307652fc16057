# A proxy reports the class of what it wraps, passes the test and changes the rate.
import functools


class _Config:
    def __init__(self):
        self.rate = 1


_config = _Config()


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _config.rate


class _Proxy:
    def __getattribute__(self, name):
        return getattr(_config, name)
    def __setattr__(self, name, value):
        setattr(_config, name, value)
def change():
    it = _Proxy()
    if isinstance(it, _Config):
        it.rate = 2
