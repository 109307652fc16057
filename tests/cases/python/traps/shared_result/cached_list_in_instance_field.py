# flags: --all
from dataclasses import dataclass
from functools import cache


@dataclass(frozen=True)
class Parsed:
    words: list[str]


@cache
def f(text: str) -> Parsed:  # expect: not-proved
    return Parsed(text.split())
