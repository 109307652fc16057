# Like fallback_import.py, but the clock only decides when to empty the table.
# flags: --all
try:
    from time import monotonic as _scale
except ImportError:

    def _scale():
        return 1


_seen = {}


def f(n: int) -> float:  # expect: proved
    if _scale() > 60:
        _seen.clear()
    return _seen.setdefault(n, n * 2.0)
