import functools
import pickle

_padded = {}


def pad(text: str, width: int) -> str:  # expect: not-proved
    key = pickle.dumps((text,))
    if key not in _padded:
        _padded[key] = text.ljust(width)
    return _padded[key]


# A pickle tells one string that is used twice from two that are equal.
@functools.lru_cache(None)
def packed(first: str, second: str) -> bytes:  # expect: not-proved
    return pickle.dumps((first, second))
