# flags: --all
_NAMES = {1: "one"}
_seen = {}


def f(n: int) -> str:  # expect: not-proved
    try:
        return _seen[n] + _NAMES[n]
    except KeyError:
        _seen[n] = ""
        return "?"
