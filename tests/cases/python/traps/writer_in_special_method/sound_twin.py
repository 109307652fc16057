# Like write_in_exit.py, but `__exit__` undoes what `__enter__` did.
# flags: --all
class _Depth:
    n = 0

    def __enter__(self):
        self.n += 1
        return self

    def __exit__(self, *error):
        self.n -= 1


_depth = _Depth()
_seen = {}


def f(n: int) -> int:  # expect: proved
    with _depth:
        return _seen.setdefault(n, _depth.n)
