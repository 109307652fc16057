# `f()` gives 0 at first, and 1 after `f()`.
# flags: --function f
from django.core.cache import cache
_NONE = object()
def _load():
    r = cache.get("k")
    if r is None:
        r = _NONE
        cache.set("k", r)
    return r
def f(): return 0 if _load() is _NONE else 1  # expect: not-proved
