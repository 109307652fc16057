# flags: --function cached
import functools

import json
_enc = json.JSONEncoder()
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return _enc.encode([n])
def configure(k: int):
    _enc.indent = k
