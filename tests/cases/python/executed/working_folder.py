# flags: --execute --function located
import functools
import os


@functools.cache
def located(name: str) -> str:  # expect: impure stale-after-setter
    return os.path.abspath(name)
