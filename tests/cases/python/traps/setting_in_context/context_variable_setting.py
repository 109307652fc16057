# flags: --all
from contextvars import ContextVar
from functools import cache

_unit = ContextVar("unit", default="")


def set_unit(unit: str):
    _unit.set(unit)


@cache
def f(n: int) -> str:  # expect: not-proved
    return f"{n}{_unit.get()}"
