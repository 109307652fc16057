# flags: --function patch
import functools

@functools.lru_cache(maxsize=None)
def _buf(n):
    return bytearray(n)
def patch(n: int, i: int):  # expect: not-proved
    memoryview(_buf(n))[i] = 1
    return bytes(_buf(n))
