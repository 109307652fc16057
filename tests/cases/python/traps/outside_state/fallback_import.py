# flags: --all
try:
    from time import monotonic as _scale
except ImportError:

    def _scale():
        return 1


_seen = {}


def f(n: int) -> float:  # expect: not-proved
    return _seen.setdefault(n, n * _scale())
