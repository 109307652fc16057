# format_map() adds the keys that a defaultdict lacks.
# flags: --function=blanks
from collections import defaultdict
from functools import lru_cache


@lru_cache(maxsize=None)
def _form(town: str):
    return defaultdict(str, town=town)


def letter(town: str, wording: str) -> str:
    return wording.format_map(_form(town))


def blanks(town: str) -> int:  # expect: not-proved
    return len(_form(town))
