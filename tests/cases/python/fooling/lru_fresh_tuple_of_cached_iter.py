# flags: --function chunks
import functools

class Reader:
    def __init__(self, it):
        self._it = it
    def __iter__(self):
        return self._it
@functools.lru_cache(maxsize=None)
def _source(s):
    return iter(s)
def chunks(s: str):  # expect: not-proved
    return Reader(_source(s))
