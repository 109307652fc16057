# The fixed twin of public_fields_container_faulty.
# flags: --public-fields
from functools import lru_cache

_MOONS = {"mars": 2}


@lru_cache(maxsize=None)
def moons(planet: str) -> int:  # expect: proved
    return _MOONS.get(planet, 0)
