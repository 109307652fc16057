# flags: --function cached
import functools

def handler():
    pass
@functools.lru_cache(maxsize=None)
def cached():  # expect: not-proved
    return handler.__name__
def configure(s: str):
    handler.__name__ = s
