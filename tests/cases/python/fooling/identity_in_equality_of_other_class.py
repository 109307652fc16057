# `f(P(0))` is True after `f(O)`, and False otherwise.
# flags: --function f
import dataclasses, functools, operator
@dataclasses.dataclass(frozen=True)
class P:
    x: int
O = P(0)
class _W:
    def __init__(self, p): self.p = p
    def __eq__(self, o): return self.p is o.p
@functools.cache
def f(p: P): return _W(p) == _W(O)  # expect: not-proved
