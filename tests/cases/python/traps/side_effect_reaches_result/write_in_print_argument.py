# flags: --all
_log = [1, 2, 3]


def f(n: int) -> int:  # expect: not-proved
    print(_log.pop())
    return len(_log)
