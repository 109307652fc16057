# flags: --function cached
import functools

import string
_t = string.Template("$a")
@functools.lru_cache(maxsize=None)
def cached(s: str):  # expect: not-proved
    return _t.substitute(a=s)
def configure(s: str):
    _t.template = s
