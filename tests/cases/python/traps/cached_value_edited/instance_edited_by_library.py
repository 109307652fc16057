# flags: --all --timeout 1
from functools import cache


class _Cursor:
    def __init__(self, at):
        self.at = at


@cache
def _cursor(n: int):
    return _Cursor(n)


def f(n: int) -> int:  # expect: not-proved
    cursor = _cursor(n)
    cursor.at += 1
    return cursor.at
