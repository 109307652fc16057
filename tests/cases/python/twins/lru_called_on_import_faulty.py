# Import keeps a name for a cached list.
# flags: --function=headcount
from functools import lru_cache


@lru_cache(maxsize=None)
def _crew(watch: str) -> list[str]:
    return [watch + " officer"]


_on_deck = _crew("deck")


def hire(sailor: str) -> None:
    _on_deck.append(sailor)


def headcount(watch: str) -> int:  # expect: not-proved
    return len(_crew(watch))
