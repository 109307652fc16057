# `shout(text="a")` is "a" after `soft()`, since a key with a keyword is a tuple.
# flags: --function shout
import functools
@functools.lru_cache(None)
def shout(text: str) -> str:  # expect: pure-if
    return text.upper()
class _Soft(str):
    def upper(self): return str(self)
def soft(): return shout(text=_Soft("a"))
def u1(row): return shout(row.text)
def u2(row): return shout(row.text)
def u3(row): return shout(row.text)
def u4(row): return shout(row.text)
def u5(row): return shout(row.text)
def u6(row): return shout(row.text)
def u7(row): return shout(row.text)
def u8(row): return shout(row.text)
def u9(row): return shout(row.text)
def u10(row): return shout(row.text)
def u11(row): return shout(row.text)
def u12(row): return shout(row.text)
def u13(row): return shout(row.text)
def u14(row): return shout(row.text)
def u15(row): return shout(row.text)
def u16(row): return shout(row.text)
def u17(row): return shout(row.text)
def u18(row): return shout(row.text)
def u19(row): return shout(row.text)
def u20(row): return shout(row.text)
