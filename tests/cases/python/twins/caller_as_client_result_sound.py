# The fixed twin of caller_as_client_result_faulty.
# flags: --function=chant
from functools import lru_cache


@lru_cache(maxsize=None)
def _syllables(verse):
    return verse.split()


def shout(verse: str) -> str:
    sounds = list(_syllables(verse))
    sounds.append("hey")
    return " ".join(sounds)


def chant(verse: str) -> str:  # expect: proved
    return "-".join(_syllables(verse))
