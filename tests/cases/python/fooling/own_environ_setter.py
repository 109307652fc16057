# flags: --function cached
import functools

import os
@functools.lru_cache(maxsize=None)
def cached(k: str):  # expect: not-proved
    return os.environ.get("APP_" + k)
def configure(k: str, v: str):
    os.environ["APP_" + k] = v
