# flags: --all
from functools import cache


def _parts(text):
    return text.split() if text else None


@cache
def f(text: str):  # expect: not-proved
    return _parts(text)
