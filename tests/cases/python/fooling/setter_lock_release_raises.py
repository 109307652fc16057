# flags: --function price
import threading
_lock = threading.Lock()
_rate = 1
_c = {}
def price(n: int):  # expect: not-proved
    if n not in _c:
        _c[n] = n * _rate
    return _c[n]
def set_rate(r: int):
    global _rate
    _rate = r
    _lock.release()
    _c.clear()
