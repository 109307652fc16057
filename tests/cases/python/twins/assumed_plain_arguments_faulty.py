# The code shows that equal arguments of different types are expected.
from functools import lru_cache


@lru_cache(maxsize=None)
def literal(datum, column):  # expect: not-proved
    if isinstance(datum, bool):
        return f"{column} IS {datum}"
    return f"{column} = {datum}"
