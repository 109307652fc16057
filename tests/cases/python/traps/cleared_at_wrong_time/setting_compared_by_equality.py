# flags: --all
_unit = 1
_seen = {}


def set_unit(unit: int | bool):
    global _unit
    if unit != _unit:
        _seen.clear()
    _unit = unit


def f(n: int) -> str:  # expect: not-proved
    return _seen.setdefault(n, f"{n}{_unit}")
