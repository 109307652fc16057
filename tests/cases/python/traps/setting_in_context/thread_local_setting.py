# flags: --all
import threading
from functools import cache

_local = threading.local()


def set_unit(unit: str):
    _local.unit = unit


@cache
def f(n: int) -> str:  # expect: not-proved
    return f"{n}{getattr(_local, 'unit', '')}"
