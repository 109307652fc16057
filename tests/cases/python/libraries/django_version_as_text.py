# `f()` gives 2 at first, and 3 after `g()`.
# flags: --function f
from django.core.cache import cache
def f(): return cache.get_or_set("k", 2)  # expect: not-proved
def g(): return cache.get_or_set("k", 3, version="1")
