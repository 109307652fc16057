# Like thread_local_setting.py, but the unit is part of the key.
# flags: --all
import threading
from functools import cache

_local = threading.local()


def set_unit(unit: str):
    _local.unit = unit


@cache
def _show(n: int, unit: str) -> str:
    return f"{n}{unit}"


def f(n: int) -> str:  # expect: proved
    return _show(n, getattr(_local, "unit", ""))
