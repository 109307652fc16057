# Clients may edit a public table.
# flags: --public-fields
from functools import lru_cache

MOONS = {"mars": 2}


@lru_cache(maxsize=None)
def moons(planet: str) -> int:  # expect: not-proved
    return MOONS.get(planet, 0)
