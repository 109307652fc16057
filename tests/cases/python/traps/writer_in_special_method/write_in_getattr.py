# flags: --all
class _Names:
    def __init__(self):
        self.count = 0

    def __getattr__(self, name):  # expect: not-proved
        self.count += 1
        return self.count


_names = _Names()
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, _names.anything)
