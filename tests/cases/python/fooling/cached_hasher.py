# flags: --function digest
import functools

import hashlib
@functools.lru_cache(maxsize=None)
def _base(salt):
    return hashlib.sha256(salt)
def digest(salt: bytes, data: bytes):  # expect: not-proved
    h = _base(salt)
    h.update(data)
    return h.hexdigest()
