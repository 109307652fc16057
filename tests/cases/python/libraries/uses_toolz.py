from toolz import memoize


@memoize
def whole_key(a: int):  # expect: not-impure
    return a * 2


@memoize(key=lambda args, kwargs: args[0])
def short_key(a: int, b: int):  # expect: not-proved
    return a - b


@memoize
def keywords_left_out(a: int, b: int):  # expect: not-proved
    return a - b


@memoize(cache={1: 5})
def seeded(a: int):  # expect: not-proved
    return a * 2
