# flags: --all
class _Counting(type):
    made = 0

    def __call__(cls):  # expect: not-proved
        _Counting.made += 1
        return _Counting.made


class _Thing(metaclass=_Counting):
    pass


_seen = {}


def f(n: int):  # expect: not-proved
    return _seen.setdefault(n, _Thing())
