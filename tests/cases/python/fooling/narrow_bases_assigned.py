# A class gains a base at import, so a guarded write does happen and the cache goes stale.
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


class _Root:
    pass
class _Tunable(_Root):
    pass
class _Config(_Root):
    rate = 1
_Config.__bases__ = (_Tunable,)
_config = _Config()
def _read():
    return _config.rate
def change():
    it = _config
    if isinstance(it, _Tunable):
        it.rate = 2
