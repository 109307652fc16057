# flags: --execute --timeout 5 --function shown
import functools
import time

_unit = None


def set_unit(unit: str):
    global _unit
    _unit = unit.lower()


@functools.cache
def _shown(amount, unit):
    return f"{amount} {unit}"


def shown(amount: int) -> str:  # expect: not-impure
    global _unit
    if _unit is None:
        _unit = "m"
    return _shown(amount, _unit) if time.time() else ""
