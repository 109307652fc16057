# The cached function returns differently when its caller holds the lock.
import threading
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_lock = threading.RLock()
def _read():
    return int("unlocked" in repr(_lock))
def warm():
    with _lock:
        price(3)
