# flags: --function parse
import functools

@functools.lru_cache(maxsize=None)
def _error(code):
    return ValueError(code)
def parse(code: int):  # expect: not-proved
    err = _error(code)
    return err.__traceback__ is None
def fail(code: int):
    raise _error(code)
