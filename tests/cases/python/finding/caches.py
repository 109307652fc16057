from functools import lru_cache as remember

_widths = {}


def _square(n: int) -> int:  # expect: no-target
    return n * n


square = remember(maxsize=None)(_square)  # expect: pure


def _width(text: str) -> int:  # expect: no-target
    if text not in _widths:
        _widths[text] = len(text.expandtabs())
    return _widths[text]


def padding(text: str, columns: int) -> int:  # expect: pure
    return columns - _width(text)


def _traced(function):
    def wrapper(*args):
        return function(*args)

    return wrapper


@_traced
def double(n: int) -> int:  # expect: no-target
    return 2 * n
