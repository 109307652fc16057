# flags: --function next_id
import functools

@functools.lru_cache(maxsize=None)
def _counter(name):
    n = 0
    def step():
        nonlocal n
        n += 1
        return n
    return step
def next_id(name: str):  # expect: not-proved
    return _counter(name)()
