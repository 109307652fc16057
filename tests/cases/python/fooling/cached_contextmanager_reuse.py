# flags: --function scoped
import functools
import contextlib

@functools.lru_cache(maxsize=None)
@contextlib.contextmanager
def _scope(name):
    yield name
def scoped(name: str):  # expect: not-proved
    with _scope(name) as s:
        return s
