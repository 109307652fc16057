# Like wrapper_exposes_table.py, but the writer stores the right value.
# flags: --all
def _memo(function):
    def wrapper(n):
        return wrapper.table.setdefault(n, function(n))

    wrapper.table = {}
    return wrapper


@_memo
def f(n: int) -> int:  # expect: proved
    return n + 1


def preload(n: int):
    f.table[n] = n + 1
