_seen = {}


def memo(f):
    def wrapper(n):
        if (f, n) not in _seen:
            _seen[f, n] = f(n)
        return _seen[f, n]

    return wrapper


@memo
def square(n: int) -> int:  # expect: pure
    return n * n


@memo
def cube(n: int) -> int:  # expect: pure
    return n * n * n
