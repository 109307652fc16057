# flags: --function stats
import functools
import collections

@functools.lru_cache(maxsize=None)
def _index(text):
    d = collections.defaultdict(int)
    for w in text.split():
        d[w] += 1
    return d
def stats(text: str, w: str):  # expect: not-proved
    d = _index(text)
    return d[w], len(d)
