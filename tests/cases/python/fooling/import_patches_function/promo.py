import importlib
importlib.import_module("import_patches_function.core").base = lambda n: n - 1
