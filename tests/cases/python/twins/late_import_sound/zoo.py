# The fixed twin of late_import_faulty.
from functools import lru_cache

_LEGS = {"cat": 4}


@lru_cache(maxsize=None)
def legs(animal: str) -> int:  # expect: proved
    return _LEGS.get(animal, 0)


def load_insects() -> None:
    from . import insects
