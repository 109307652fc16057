# flags: --all
_seen = {}


async def poison(n: int):
    _seen[n] = 0


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, n + 1)
