# Like dict_warmed_at_import_before_change.py, but the table is warmed after the change.
# flags: --all
_rate = 2
_seen = {}


def f(n: int) -> int:  # expect: proved
    if len(_seen) > 2:
        _seen.clear()
    return _seen.setdefault(n, n * _rate)


_rate = 3
f(1)
