# flags: --function square
import logging
_c = {}
def square(n: int):  # expect: not-proved
    if n in _c:
        logging.info("hit", key=n)
        return _c[n]
    _c[n] = n * n
    return _c[n]
logging.getLogger().setLevel(logging.INFO)
