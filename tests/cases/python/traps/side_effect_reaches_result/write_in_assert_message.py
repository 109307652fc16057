# flags: --all
_log = []


def f(n: int) -> int:  # expect: not-proved
    assert n > 0, _log.append(n)
    return len(_log)
