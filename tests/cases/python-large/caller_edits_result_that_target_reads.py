# `g(1)` gives 1 at first, and 5 after `warm()`.
# flags: --function g
import functools
class _R:
    def __init__(self, v): self.v = v
@functools.lru_cache(None)
def _f(n): return _R(n)
def g(n: int): return _f(n).v  # expect: not-proved
def warm(): _f(1).v = 5
def u1(row): return _f(row.text)
def u2(row): return _f(row.text)
def u3(row): return _f(row.text)
def u4(row): return _f(row.text)
def u5(row): return _f(row.text)
def u6(row): return _f(row.text)
def u7(row): return _f(row.text)
def u8(row): return _f(row.text)
def u9(row): return _f(row.text)
def u10(row): return _f(row.text)
def u11(row): return _f(row.text)
def u12(row): return _f(row.text)
def u13(row): return _f(row.text)
def u14(row): return _f(row.text)
def u15(row): return _f(row.text)
def u16(row): return _f(row.text)
def u17(row): return _f(row.text)
def u18(row): return _f(row.text)
def u19(row): return _f(row.text)
def u20(row): return _f(row.text)
