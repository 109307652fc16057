# The % operator adds the keys that a defaultdict lacks.
from collections import defaultdict
from functools import lru_cache

_GOALS = defaultdict(int, home=1)


@lru_cache(maxsize=None)
def score(layout: str) -> tuple[str, int]:  # expect: not-proved
    return layout % _GOALS, len(_GOALS)
