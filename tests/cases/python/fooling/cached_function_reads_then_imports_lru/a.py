from cached_function_reads_then_imports_lru.core import register
register('a')
