# `f()` gives True at first, and False after `f()`.
# flags: --function f
from django.core.cache import cache
_NONE = object()
def f():  # expect: not-proved
    r = cache.get("k")
    if r is None:
        r = _NONE
        cache.set("k", r)
    return r is _NONE
