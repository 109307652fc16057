# Factory uses cache early among many callers.
# flags: --function Box.f
# histories, after `o=make()` and ending in `o.f(1)`: `pass` and `reset(o)`
class Box:
    def __init__(self):
        self._rate = 2
        self._memo = None
    def _k(self):
        return 2
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._k()
        return self._memo
def u1(b: Box):
    return b.f(1)
def u2(b: Box):
    return b.f(2)
def u3(b: Box):
    return b.f(3)
def u4(b: Box):
    return b.f(4)
def u5(b: Box):
    return b.f(5)
def u6(b: Box):
    return b.f(6)
def u7(b: Box):
    return b.f(7)
def u8(b: Box):
    return b.f(8)
def u9(b: Box):
    return b.f(9)
def u10(b: Box):
    return b.f(10)
def u11(b: Box):
    return b.f(11)
def u12(b: Box):
    return b.f(12)
def u13(b: Box):
    return b.f(13)
def u14(b: Box):
    return b.f(14)
def u15(b: Box):
    return b.f(15)
def u16(b: Box):
    return b.f(16)
def u17(b: Box):
    return b.f(17)
def u18(b: Box):
    return b.f(18)
def u19(b: Box):
    return b.f(19)
def u20(b: Box):
    return b.f(20)
def _show(b):
    b.f(1)
def make():
    b = Box()
    _show(b)
    b._rate = 5
    return b
def reset(b: Box):
    b._memo = None
