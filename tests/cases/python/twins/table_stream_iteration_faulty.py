# Iterating uses up a cached stream.
# flags: --function=longest
import io
from functools import lru_cache


@lru_cache(maxsize=None)
def _tape(song: str):
    return io.StringIO(song)


def longest(song: str) -> int:  # expect: not-proved
    return max((len(verse) for verse in _tape(song)), default=0)
