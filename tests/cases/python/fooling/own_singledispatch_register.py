# flags: --function cached
import functools

@functools.singledispatch
def _show(x):
    return "any"
@functools.lru_cache(maxsize=None)
def cached(n: int):  # expect: not-proved
    return _show(n)
def configure():
    _show.register(int, lambda x: "int")
