# `f(1)` is stale after `put(2)`.
# flags: --function f
import functools, typing, pydantic
_rate = 1
def _s(v): return v * _rate
_S = typing.Annotated[int, pydantic.AfterValidator(_s)]
class _M(pydantic.BaseModel):
    v: _S
@functools.cache
def f(a: int): return _M(v=a).v  # expect: not-proved
def put(r: int):
    global _rate
    _rate = r
