# translate() adds the keys that a defaultdict lacks.
from collections import defaultdict
from functools import lru_cache

_WHEEL = defaultdict(str, {97: "n"})


@lru_cache(maxsize=None)
def cipher(secret: str) -> tuple[str, int]:  # expect: not-proved
    return secret.translate(_WHEEL), len(_WHEEL)
