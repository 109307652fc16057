# Factory reads cached property early among many readers.
# flags: --function Box.total
# histories, after `o=make()` and ending in `o.total`: `pass` and `o.reset()`
import functools
class Box:
    def __init__(self):
        self._r = 2
    @functools.cached_property
    def total(self):  # expect: not-proved
        return self._r * 2
    def reset(self):
        self.__dict__.pop('total', None)
    def show(self):
        return str(self.total)
def u1(b: Box):
    return b.total + 1
def u2(b: Box):
    return b.total + 2
def u3(b: Box):
    return b.total + 3
def u4(b: Box):
    return b.total + 4
def u5(b: Box):
    return b.total + 5
def u6(b: Box):
    return b.total + 6
def u7(b: Box):
    return b.total + 7
def u8(b: Box):
    return b.total + 8
def u9(b: Box):
    return b.total + 9
def u10(b: Box):
    return b.total + 10
def u11(b: Box):
    return b.total + 11
def u12(b: Box):
    return b.total + 12
def u13(b: Box):
    return b.total + 13
def u14(b: Box):
    return b.total + 14
def u15(b: Box):
    return b.total + 15
def u16(b: Box):
    return b.total + 16
def u17(b: Box):
    return b.total + 17
def u18(b: Box):
    return b.total + 18
def u19(b: Box):
    return b.total + 19
def u20(b: Box):
    return b.total + 20
def make():
    b = Box()
    b.show()
    b._r = 5
    return b
