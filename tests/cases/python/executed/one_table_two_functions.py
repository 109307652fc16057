# flags: --execute --timeout 10 --function square --function cube
_seen = {}


def memo(f):
    def wrapper(n):
        if n not in _seen:
            _seen[n] = f(n)
        return _seen[n]

    return wrapper


@memo
def square(n: int) -> int:  # expect: impure other-procedure-writes
    return n * n


@memo
def cube(n: int) -> int:  # expect: impure other-procedure-writes
    return n * n * n
