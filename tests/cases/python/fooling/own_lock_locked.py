# flags: --function cached
import functools

import threading
_busy = threading.Lock()
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return 0 if _busy.locked() else n
def configure():
    _busy.acquire()
