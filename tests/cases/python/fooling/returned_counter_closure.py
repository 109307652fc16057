# flags: --function counter
import functools

@functools.lru_cache(maxsize=None)
def counter(name: str):  # expect: not-proved
    seen = []
    def add(x):
        seen.append(x)
        return len(seen)
    return add
def record(name: str):
    return counter(name)(1)
