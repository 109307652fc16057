# flags: --all
from collections import namedtuple
from functools import cache

Parsed = namedtuple("Parsed", "text words")


@cache
def f(text: str):  # expect: not-proved
    return Parsed(text, text.split())
