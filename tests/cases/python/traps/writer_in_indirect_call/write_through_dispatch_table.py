# flags: --all
_count = 0


def _up():
    global _count
    _count += 1
    return _count


_ACTIONS = {"up": _up, "zero": lambda: 0}
_seen = {}


def f(action: str) -> int:  # expect: not-proved
    _seen[action] = _ACTIONS[action]()
    return _seen[action]
