# A decorator copies the members of a mixin to a class, and the copied __len__ reads a changing rate.
import functools


@functools.lru_cache(maxsize=None)
def price(n: int) -> int:  # expect: not-proved
    return n * _read()


_rate = 1
class _Mixin:
    def __len__(self):
        return _rate
def _mix(cls):
    for name, member in vars(_Mixin).items():
        if callable(member):
            setattr(cls, name, member)
    return cls
@_mix
class _Money:
    pass
def _read():
    return len(_Money())
def change():
    global _rate
    _rate = 2
