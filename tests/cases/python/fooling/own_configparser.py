# flags: --function cached
import functools

import configparser
_p = configparser.ConfigParser()
@functools.lru_cache(maxsize=None)
def cached(s: str):  # expect: not-proved
    return _p.has_section(s)
def configure(s: str):
    _p.add_section(s)
