# The fixed twin of table_defaultdict_read_faulty.
# flags: --function=blanks
from collections import defaultdict
from functools import lru_cache


@lru_cache(maxsize=None)
def _form(town: str):
    return {"town": town}


def letter(town: str, wording: str) -> str:
    return wording.format_map(_form(town))


def blanks(town: str) -> int:  # expect: proved
    return len(_form(town))
