# flags: --function cached
import functools

import logging
_log = logging.getLogger("app")
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return _log.isEnabledFor(n)
def configure(r: int):
    _log.setLevel(r)
