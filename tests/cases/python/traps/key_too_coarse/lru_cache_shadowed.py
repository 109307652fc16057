# flags: --all
def lru_cache(function):
    seen = {}
    return lambda n: seen.setdefault(n % 2, function(n))


@lru_cache
def f(n: int) -> int:  # expect: not-proved
    return n
