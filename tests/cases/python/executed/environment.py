# flags: --execute --function greeting
import functools
import os


@functools.cache
def greeting(name: str) -> str:  # expect: impure stale-after-setter
    return os.environ.get("SALUTE", "Hello") + name
