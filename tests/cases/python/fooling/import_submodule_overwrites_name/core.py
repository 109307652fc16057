# flags: --function label
import functools

import import_submodule_overwrites_name as pkg
@functools.lru_cache(maxsize=None)
def label(n: int):  # expect: not-proved
    return getattr(pkg, "style", None) is None
