# The function that comes last in the tuple keeps no state.
from functools import lru_cache


def _finish(text):
    return text.strip()


def _with_finisher(*texts):
    return texts + (_finish,)


@lru_cache(maxsize=1)
def title(text):  # expect: pure
    text, finish = _with_finisher(text)
    return finish(text.title())
