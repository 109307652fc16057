# Like write_by_private_class_handed_out.py, but the handle stores the right value.
# flags: --all
_seen = {}


class _Handle:
    def preload(self, n: int):
        _seen[n] = n + 1


def handle():
    return _Handle()


def f(n: int) -> int:  # expect: proved
    return _seen.setdefault(n, n + 1)
