# flags: --all
from functools import cache

_table = {}


@cache
def _load():
    _table["a"] = 1


def unload():
    _table.clear()


def f(name: str):  # expect: not-proved
    _load()
    return _table.get(name)
