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


def _make_cube():
    seen = {}

    def cube(n: int) -> int:
        if n not in seen:
            seen[n] = n * n * n
        return seen[n]

    return cube


cube = _make_cube()  # expect: pure


class _Store:
    def __init__(self):
        self._data = {}

    def get(self, key):
        return self._data.get(key)

    def put(self, key, value):
        self._data[key] = value


_store = _Store()


def shout(text: str) -> str:  # expect: pure
    loud = _store.get(text)
    if loud is None:
        loud = text.upper()
        _store.put(text, loud)
    return loud
