# `f(1,2).v` gives 1 at first, and 5 after `warm()`.
# flags: --function f
import functools
class _R:
    def __init__(self, v): self.v = v
@functools.lru_cache(None, typed=True)
def f(n: int, k: int): return _R(n)  # expect: not-proved
def warm(): f(1, 2).v = 5
def u1(row): return f(row.text, 1)
def u2(row): return f(row.text, 1)
def u3(row): return f(row.text, 1)
def u4(row): return f(row.text, 1)
def u5(row): return f(row.text, 1)
def u6(row): return f(row.text, 1)
def u7(row): return f(row.text, 1)
def u8(row): return f(row.text, 1)
def u9(row): return f(row.text, 1)
def u10(row): return f(row.text, 1)
def u11(row): return f(row.text, 1)
def u12(row): return f(row.text, 1)
def u13(row): return f(row.text, 1)
def u14(row): return f(row.text, 1)
def u15(row): return f(row.text, 1)
def u16(row): return f(row.text, 1)
def u17(row): return f(row.text, 1)
def u18(row): return f(row.text, 1)
def u19(row): return f(row.text, 1)
def u20(row): return f(row.text, 1)
