from toolz import memoize


@memoize
def whole_key(a: int):  # expect: pure
    return a * 2


@memoize(key=lambda args, kwargs: args[0])
def short_key(a: int, b: int):  # expect: suspect key-omits-argument
    return a - b


@memoize
def keywords_left_out(a: int, b: int):  # expect: suspect
    return a - b


@memoize(cache={1: 5})
def seeded(a: int):  # expect: pure
    return a * 2


@memoize
def keywords_kept(a: int, b: int = 1):  # expect: pure
    return a - b
