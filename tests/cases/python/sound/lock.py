import threading

_lock = threading.Lock()
_seen = {}


def cube(n: int) -> int:  # expect: pure
    with _lock:
        if n in _seen:
            return _seen[n]
    value = n**3
    with _lock:
        _seen[n] = value
    return value
