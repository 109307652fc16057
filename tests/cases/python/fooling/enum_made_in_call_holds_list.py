# `f(1)` gives <K.A: [1]> at first, and <K.A: [1, 2]> after `f(1).value.append(2)`.
# flags: --function f
import functools
import enum
@functools.cache
def f(n: int):  # expect: not-proved
    class K(enum.Enum):
        A = [n]
    return K.A
