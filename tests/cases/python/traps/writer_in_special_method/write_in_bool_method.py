# flags: --all
class _Once:
    used = False

    def __bool__(self):  # expect: not-proved
        used, self.used = self.used, True
        return used


_once = _Once()
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, 1 if _once else 0)
