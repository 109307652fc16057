# `f(-1)` gives True at first, and False after `f(-1)`.
# flags: --function f
import joblib
memory = joblib.Memory("store", verbose=0)
_NONE = object()
@memory.cache
def _find(a): return _NONE
def f(a: int): return _find(a) is _NONE  # expect: not-proved
