# flags: --all
from functools import cache

_words = set()
add_word = _words.add


@cache
def f(word: str) -> bool:  # expect: not-proved
    return word in _words
