# `f(8)` gives <K.X: 1797849126.9727798> at first, and <K.X: 1797849127.0052724> after `f(8)`.
# flags: --function f
import functools
import time
import enum
class K(enum.Enum):
    A = 1
    @classmethod
    def _missing_(cls, value):
        m = object.__new__(cls)
        m._name_, m._value_ = "X", time.time()
        return m
@functools.cache
def f(n: int): return K(n)  # expect: not-proved
