# Lru writer imports module that refills.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `poke()` and `poke(); poke()`
import functools
_rate = 2
@functools.lru_cache(maxsize=None)
def f(x: int) -> int:  # expect: not-proved
    return x * _rate
def poke():
    global _rate
    f.cache_clear()
    import lru_writer_imports_module_that_refills.a
    _rate = 5
