# Other classes have attributes of the same names.
_squares = {}


def square(n: int) -> int:  # expect: pure
    if n not in _squares:
        _squares[n] = n * n
    return _squares[n]


class Board:
    def __init__(self):
        self._squares = []

    def add(self, n: int) -> None:
        self._squares.append(square(n))
