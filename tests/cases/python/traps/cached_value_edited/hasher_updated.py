# flags: --all --timeout 1
import hashlib
from functools import cache


@cache
def _hasher(salt: bytes):
    return hashlib.sha256(salt)


def f(salt: bytes) -> str:  # expect: not-proved
    hasher = _hasher(salt)
    hasher.update(b"x")
    return hasher.hexdigest()
