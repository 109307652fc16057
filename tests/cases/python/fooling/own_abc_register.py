# flags: --function cached
import functools

import abc
class Shape(abc.ABC):
    pass
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return isinstance(n, Shape)
def configure():
    Shape.register(int)
