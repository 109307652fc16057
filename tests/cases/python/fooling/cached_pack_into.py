# flags: --function packet
import functools

import struct
@functools.lru_cache(maxsize=None)
def _buf(n):
    return bytearray(n)
def packet(n: int, i: int):  # expect: not-proved
    b = _buf(n)
    struct.pack_into("B", b, i, 1)
    return bytes(b)
