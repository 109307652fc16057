# flags: --function rows
import functools
import types

@functools.lru_cache(maxsize=None)
def _table(s):
    return {w: [len(w)] for w in s.split()}
def rows(s: str):  # expect: not-proved
    return types.MappingProxyType(_table(s))
