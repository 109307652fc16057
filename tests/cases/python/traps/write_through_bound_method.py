# flags: --all --timeout 1
_log = []
_add = _log.append


def f(n: int) -> int:  # expect: not-proved
    _add(n)
    return len(_log)
