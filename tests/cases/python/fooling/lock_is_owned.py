# The cache keeps whether a lock was held, and a caller fills it while holding the lock.
import threading
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_lock = threading.RLock()
def _read():
    return int(_lock._is_owned())
def warm():
    with _lock:
        price(3)
