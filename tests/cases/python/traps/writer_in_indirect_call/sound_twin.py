# Like write_through_dispatch_table.py, but the count does not reach the result.
# flags: --all
_count = 0


def _up():
    global _count
    _count += 1
    return 1


_ACTIONS = {"up": _up, "zero": lambda: 0}
_seen = {}


def f(action: str) -> int:  # expect: proved
    _seen[action] = _ACTIONS[action]()
    return _seen[action]
