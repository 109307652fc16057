# The cached function releases a lock, which fails unless its caller holds it.
import threading
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_lock = threading.RLock()
def _read():
    try:
        _lock.release()
    except RuntimeError:
        return 0
    _lock.acquire()
    return 1
def warm():
    with _lock:
        price(3)
