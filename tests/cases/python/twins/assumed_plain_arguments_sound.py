# The fixed twin of assumed_plain_arguments_faulty.
from functools import lru_cache


@lru_cache(maxsize=None, typed=True)
def literal(datum, column):  # expect: proved
    if isinstance(datum, bool):
        return f"{column} IS {datum}"
    return f"{column} = {datum}"
