# The fixed twin of lru_called_on_import_faulty.
# flags: --function=headcount
from functools import lru_cache


@lru_cache(maxsize=None)
def _crew(watch: str) -> list[str]:
    return [watch + " officer"]


_on_deck = list(_crew("deck"))


def hire(sailor: str) -> None:
    _on_deck.append(sailor)


def headcount(watch: str) -> int:  # expect: proved
    return len(_crew(watch))
