# The fixed twin of table_translate_mutates_defaultdict_faulty.
from collections import defaultdict
from functools import lru_cache

_WHEEL = {97: "n"}


@lru_cache(maxsize=None)
def cipher(secret: str) -> tuple[str, int]:  # expect: proved
    return secret.translate(_WHEEL), len(_WHEEL)
