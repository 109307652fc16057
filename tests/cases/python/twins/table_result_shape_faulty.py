# dict.fromkeys() keeps the very list that it is given.
# flags: --function=beats
from functools import lru_cache


@lru_cache(maxsize=None)
def _bar(tempo: int) -> list[int]:
    return [tempo, tempo]


def rehearse(tempo: int) -> None:
    parts = dict.fromkeys(("flute", "oboe"), _bar(tempo))
    parts["oboe"].append(0)


def beats(tempo: int) -> int:  # expect: not-proved
    return len(_bar(tempo))
