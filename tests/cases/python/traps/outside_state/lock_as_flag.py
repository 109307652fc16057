# flags: --all
import threading

_once = threading.Lock()
_seen = {}


def f(n: int) -> bool:  # expect: not-proved
    return _seen.setdefault(n, _once.acquire(blocking=False))
