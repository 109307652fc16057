# flags: --function cached
import functools

import collections.abc
class Row:
    pass
@functools.lru_cache(maxsize=None)
def cached():  # expect: not-proved
    return issubclass(Row, collections.abc.Sequence)
def configure():
    collections.abc.Sequence.register(Row)
