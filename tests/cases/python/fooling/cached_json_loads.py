# flags: --function settings
import functools

import json
@functools.lru_cache(maxsize=None)
def _load(s):
    return json.loads(s)
def settings(s: str, k: str):  # expect: not-proved
    d = _load(s)
    return d.pop(k, None)
