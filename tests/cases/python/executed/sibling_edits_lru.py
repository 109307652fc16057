# flags: --execute --timeout 10 --function initial
from functools import cache


@cache
def _letters(word: str) -> list[str]:
    return list(word)


def backwards(word: str) -> str:
    letters = _letters(word)
    letters.reverse()
    return "".join(letters)


def initial(word: str) -> str:  # expect: impure other-procedure-writes
    return _letters(word)[0]
