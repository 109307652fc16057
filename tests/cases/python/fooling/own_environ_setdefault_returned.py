# flags: --function option
import os
from functools import cache


@cache
def option(name: str):  # expect: unknown reads-outside-state
    return os.environ.get(name)


def change(name: str):
    return os.environ.setdefault(name, "on")
