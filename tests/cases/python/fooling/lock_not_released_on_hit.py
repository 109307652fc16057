# flags: --function square
import threading
_lock = threading.Lock()
_c = {}
def square(n: int):  # expect: not-proved
    _lock.acquire()
    if n not in _c:
        _c[n] = n * n
        _lock.release()
    _lock.release()
    return _c[n]
