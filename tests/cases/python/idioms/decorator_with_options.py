import functools


def remember(size=8, *, first_only=False):
    def decorate(function):
        entries = {}

        @functools.wraps(function)
        def wrapper(a, b):
            key = a if first_only else (a, b)
            if key not in entries:
                entries[key] = function(a, b)
            return entries[key]

        return wrapper

    if callable(size):
        return decorate(size)
    return decorate


@remember
def bare(a: int, b: int):  # expect: pure
    return a - b


@remember(16, first_only=False)
def with_options(a: int, b: int):  # expect: pure
    return a - b


@remember(first_only=True)
def short_key(a: int, b: int):  # expect: suspect key-omits-argument
    return a - b
