# flags: --all
_seen = {}


def f(items: list[int]) -> int:  # expect: not-proved
    return _seen.setdefault(id(items), sum(items))
