# The fixed twin of table_mod_mutates_defaultdict_faulty.
from collections import defaultdict
from functools import lru_cache

_GOALS = {"home": 1}


@lru_cache(maxsize=None)
def score(layout: str) -> tuple[str, int]:  # expect: proved
    return layout % _GOALS, len(_GOALS)
