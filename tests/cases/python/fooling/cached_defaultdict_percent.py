# flags: --function render
import functools
import collections

@functools.lru_cache(maxsize=None)
def _env(name):
    return collections.defaultdict(str, name=name)
def render(name: str, t: str):  # expect: not-proved
    e = _env(name)
    return t % e, len(e)
