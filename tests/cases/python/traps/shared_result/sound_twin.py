# Like list_in_named_tuple.py, but the words are a tuple.
# flags: --all
from collections import namedtuple
from functools import cache

Parsed = namedtuple("Parsed", "text words")


@cache
def f(text: str):  # expect: proved
    return Parsed(text, tuple(text.split()))
