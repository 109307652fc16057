from joblib import Memory

_memory = Memory("cache", verbose=0)


@_memory.cache(ignore=["b"])
def ignores_what_is_unused(a: int, b: int):  # expect: pure
    return a * 2
