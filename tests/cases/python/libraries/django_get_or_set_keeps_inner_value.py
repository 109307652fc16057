# `f()` gives 2 at first, and 1 after `g()`.
# flags: --function f
from django.core.cache import cache
def _load():
    cache.set("k", 1)
    return 2
def g(): cache.get_or_set("k", _load)
def f(): return cache.get_or_set("k", 2)  # expect: not-proved
