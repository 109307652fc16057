# `f(1)` gives 2 after `put(2)`, and 1 after `f(1); put(2)`.
# flags: --function f
import functools
import typing
import pydantic
_rate = 1
def _scale(v): return v * _rate
class _M(pydantic.BaseModel):
    v: typing.Annotated[int, pydantic.AfterValidator(_scale)]
@functools.cache
def f(a: int): return _M(v=a).v  # expect: not-proved
def put(r: int):
    global _rate
    _rate = r
