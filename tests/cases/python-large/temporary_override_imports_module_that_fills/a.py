from temporary_override_imports_module_that_fills.core import f
ONE = f(1)
