# The module's own code edits the cached value.
# flags: --function=chant
from functools import lru_cache


@lru_cache(maxsize=None)
def _syllables(verse):
    return verse.split()


def shout(verse: str) -> str:
    sounds = _syllables(verse)
    sounds.append("hey")
    return " ".join(sounds)


def chant(verse: str) -> str:  # expect: not-proved
    return "-".join(_syllables(verse))
