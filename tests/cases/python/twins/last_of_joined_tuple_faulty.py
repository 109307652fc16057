# The function that comes last in the tuple counts its calls.
from functools import lru_cache

_calls = 0


def _finish(text):
    global _calls
    _calls += 1
    return text * _calls


def _with_finisher(*texts):
    return texts + (_finish,)


@lru_cache(maxsize=1)
def title(text):  # expect: not-proved
    text, finish = _with_finisher(text)
    return finish(text.title())
