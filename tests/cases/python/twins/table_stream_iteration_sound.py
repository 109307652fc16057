# The fixed twin of table_stream_iteration_faulty.
# flags: --function=longest
import io
from functools import lru_cache


@lru_cache(maxsize=None)
def _tape(song: str):
    return tuple(io.StringIO(song))


def longest(song: str) -> int:  # expect: proved
    return max((len(verse) for verse in _tape(song)), default=0)
