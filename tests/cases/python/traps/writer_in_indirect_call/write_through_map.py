# flags: --all
_log = []


def f(n: int) -> int:  # expect: not-proved
    list(map(_log.append, (n,)))
    return len(_log)
