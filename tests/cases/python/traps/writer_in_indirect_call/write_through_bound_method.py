# flags: --all
_log = []
_add = _log.append


def f(n: int) -> int:  # expect: not-proved
    _add(n)
    return len(_log)
