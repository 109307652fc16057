# flags: --function cached
import functools

import threading
_ready = threading.Event()
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return n if _ready.is_set() else 0
def configure():
    _ready.set()
