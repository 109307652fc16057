# flags: --all
from functools import cache


@cache
def _options(n: int):
    return {"sizes": [n]}


def f(n: int) -> int:  # expect: not-proved
    options = {**_options(n)}
    options["sizes"] += [1]
    return len(options["sizes"])
