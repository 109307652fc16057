# The fixed twin of table_result_shape_faulty.
# flags: --function=beats
from functools import lru_cache


@lru_cache(maxsize=None)
def _bar(tempo: int) -> list[int]:
    return [tempo, tempo]


def rehearse(tempo: int) -> None:
    parts = dict.fromkeys(("flute", "oboe"), list(_bar(tempo)))
    parts["oboe"].append(0)


def beats(tempo: int) -> int:  # expect: proved
    return len(_bar(tempo))
