# flags: --execute --timeout 5 --function indent
import functools
import os

_width = None


@functools.cache
def indent(depth: int) -> int:  # expect: not-impure
    global _width
    if _width is None:
        _width = len(os.environ.get("INDENT", "    "))
    return depth * _width
