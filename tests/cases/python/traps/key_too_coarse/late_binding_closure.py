# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    key = n
    store = lambda value: _seen.setdefault(key, value)
    key = 0
    return store(n)
