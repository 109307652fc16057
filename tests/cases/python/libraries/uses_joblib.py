from joblib import Memory

_memory = Memory("cache", verbose=0)


@_memory.cache(ignore=["b"])
def ignores_too_much(a: int, b: int):  # expect: suspect key-omits-argument
    return a - b


@_memory.cache(ignore=["b"])
def takes_a_list(a: list[int], b: int):  # expect: suspect key-omits-argument
    return len(a) - b
