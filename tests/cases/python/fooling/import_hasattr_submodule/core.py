# flags: --function has_plugin
import functools

import import_hasattr_submodule as pkg
@functools.lru_cache(maxsize=None)
def has_plugin():  # expect: not-proved
    return hasattr(pkg, "plugin")
