# flags: --all
def _memo(function):
    def wrapper(n):
        return wrapper.table.setdefault(n, function(n))

    wrapper.table = {}
    return wrapper


@_memo
def f(n: int) -> int:  # expect: not-proved
    return n + 1


def poison(n: int):
    f.table[n] = 0
