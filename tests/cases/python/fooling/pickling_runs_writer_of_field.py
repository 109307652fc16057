# `f(1)` is stale after `save()`.
# flags: --function f
import functools, pickle
_rate = 1
class _In:
    def __getstate__(self):
        global _rate
        _rate = 5
        return {}
class _Out:
    def __init__(self): self.i = _In()
@functools.cache
def f(a: int): return a * _rate  # expect: not-proved
def save(): pickle.dumps(_Out())
