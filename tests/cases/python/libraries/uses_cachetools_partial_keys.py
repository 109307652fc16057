from functools import partial

from cachetools import cached
from cachetools.keys import hashkey

_apart, _together = {}, {}


@cached(_apart, key=partial(hashkey, "twice"))
def twice(a: int):  # expect: pure
    return a * 2


@cached(_apart, key=partial(hashkey, "thrice"))
def thrice(a: int):  # expect: pure
    return a * 3


@cached(_together, key=partial(hashkey, "size"))
def half(a: int):  # expect: suspect other-procedure-writes
    return a // 2


@cached(_together, key=partial(hashkey, "size"))
def third(a: int):  # expect: suspect other-procedure-writes
    return a // 3
