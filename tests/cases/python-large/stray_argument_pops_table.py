# `f("a")` gives 'xay' at first, and 'x' after `warm()`.
# flags: --function f
import functools
_table = ["x", "y"]
@functools.lru_cache(None)
def f(t: str): return t.join(_table)  # expect: pure-if not-written
class _Popper:
    def join(self, items): return items.pop()
def warm(): f(_Popper())
def u1(row): return f(row.text)
def u2(row): return f(row.text)
def u3(row): return f(row.text)
def u4(row): return f(row.text)
def u5(row): return f(row.text)
def u6(row): return f(row.text)
def u7(row): return f(row.text)
def u8(row): return f(row.text)
def u9(row): return f(row.text)
def u10(row): return f(row.text)
def u11(row): return f(row.text)
def u12(row): return f(row.text)
def u13(row): return f(row.text)
def u14(row): return f(row.text)
def u15(row): return f(row.text)
def u16(row): return f(row.text)
def u17(row): return f(row.text)
def u18(row): return f(row.text)
def u19(row): return f(row.text)
def u20(row): return f(row.text)
