from functools import cache


@cache
def letters(word: str) -> frozenset[str]:  # expect: pure
    return frozenset(word)
