# Temporary override imports module that fills.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `pass` and `poke()`
_rate = 2
_cache = {}
def f(x: int) -> int:  # expect: not-proved
    if x not in _cache:
        _cache[x] = x * _rate
    return _cache[x]
def poke():
    global _rate
    _rate = 5
    _cache.clear()
    import temporary_override_imports_module_that_fills.a
    _rate = 2
