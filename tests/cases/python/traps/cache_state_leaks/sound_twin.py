# Like size_leaks.py, but the size only decides when to empty the table.
# flags: --all
_seen = {}


def f(name: str) -> int:  # expect: proved
    if len(_seen) > 2:
        _seen.clear()
    return _seen.setdefault(name, len(name))
