# flags: --function handler
import functools

class Base:
    pass
@functools.lru_cache(maxsize=None)
def handler(name: str):  # expect: not-proved
    return any(c.__name__ == name for c in Base.__subclasses__())
