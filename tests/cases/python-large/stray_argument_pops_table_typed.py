# `f("a",1)` gives 'xay' at first, and 'x' after `warm()`.
# flags: --function f
import functools
_table = ["x", "y"]
@functools.lru_cache(None, typed=True)
def f(t: str, k: int): return t.join(_table)  # expect: pure-if not-written
class _Popper:
    def join(self, items): return items.pop()
def warm(): f(_Popper(), 1)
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
