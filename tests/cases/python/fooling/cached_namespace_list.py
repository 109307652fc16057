# flags: --function config
import functools
import types

@functools.lru_cache(maxsize=None)
def config(s: str):  # expect: not-proved
    return types.SimpleNamespace(paths=[s])
