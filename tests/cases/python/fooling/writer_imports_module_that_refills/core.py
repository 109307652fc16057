# Writer imports module that refills.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `poke()` and `poke(); poke()`
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
def poke():
    global _rate
    _cache.clear()
    import writer_imports_module_that_refills.a
    _rate = 5
