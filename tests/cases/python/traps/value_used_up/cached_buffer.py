# flags: --all --timeout 1
import io
from functools import cache


@cache
def _stream(text: str):
    return io.StringIO(text)


def f(text: str) -> str:  # expect: not-proved
    return _stream(text).read()
