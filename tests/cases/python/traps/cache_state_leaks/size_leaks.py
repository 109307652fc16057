# flags: --all
_seen = {}


def f(name: str) -> int:  # expect: not-proved
    return _seen.setdefault(name, len(_seen))
