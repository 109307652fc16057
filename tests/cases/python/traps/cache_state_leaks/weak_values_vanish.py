# flags: --all
import weakref


class Token:
    def __init__(self, n):
        self.n = n


_tokens = weakref.WeakValueDictionary()


def f(n: int) -> int:  # expect: not-proved
    if n not in _tokens:
        _tokens[n] = Token(n)
    return _tokens[n].n + len(_tokens)
