from circular_import_uses_cache_early_among_many_callers.core import u1
ONE = u1()
