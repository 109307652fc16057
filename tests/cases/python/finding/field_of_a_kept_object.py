from functools import cache


class Limits:
    def __init__(self):
        self.size = 20


@cache
def limits():  # expect: not-proved
    return Limits()


def size():  # expect: suspect other-procedure-writes
    return limits().size


def widen():
    limits().size = 1000
