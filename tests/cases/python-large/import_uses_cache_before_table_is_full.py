# Import uses cache before table is full.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `pass` and `reset()`
_t = {'k': 2}
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _t['k']
    return _cache[x]
def reset():
    _cache.clear()
def u1():
    return f(1)
def u2():
    return f(2)
def u3():
    return f(3)
def u4():
    return f(4)
def u5():
    return f(5)
def u6():
    return f(6)
def u7():
    return f(7)
def u8():
    return f(8)
def u9():
    return f(9)
def u10():
    return f(10)
def u11():
    return f(11)
def u12():
    return f(12)
def u13():
    return f(13)
def u14():
    return f(14)
def u15():
    return f(15)
def u16():
    return f(16)
def u17():
    return f(17)
def u18():
    return f(18)
def u19():
    return f(19)
def u20():
    return f(20)
ONE = u1()
_t['k'] = 5
