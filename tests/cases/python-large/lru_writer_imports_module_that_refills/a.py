from lru_writer_imports_module_that_refills.core import f
ONE = f(1)
