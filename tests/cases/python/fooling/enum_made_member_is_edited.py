# `f(8)` gives <K.X: 8> at first, and <K.X: 9> after `bump()`.
# flags: --function f
import functools
import enum
class K(enum.Enum):
    A = 1
@functools.cache
def f(n: int):  # expect: not-proved
    m = object.__new__(K)
    m._name_, m._value_ = "X", n
    return m
def bump(): f(8)._value_ = 9
