# flags: --function show
import functools

import ast
@functools.lru_cache(maxsize=None)
def _text(value, width):
    return repr(value).rjust(width)
def show(s: str):  # expect: not-proved
    return _text(ast.literal_eval(s), 4)
