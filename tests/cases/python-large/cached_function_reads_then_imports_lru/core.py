# Cached function reads then imports lru.
# flags: --function f
# histories, after `pass` and ending in `f(1)`: `import cached_function_reads_then_imports_lru.a` and `f(1); import cached_function_reads_then_imports_lru.a`
import functools
_t = {}
@functools.lru_cache(None)
def f(x: int) -> int:  # expect: not-proved
    n = len(_t)
    import cached_function_reads_then_imports_lru.a
    return n
def register(k):
    _t[k] = 1
    f.cache_clear()
