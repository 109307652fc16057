# flags: --function option
import functools
import collections

@functools.lru_cache(maxsize=None)
def _defaults(env):
    return {"env": env}
def option(env: str, k: str):  # expect: not-proved
    m = collections.ChainMap(_defaults(env), {})
    m[k] = "1"
    return len(m)
