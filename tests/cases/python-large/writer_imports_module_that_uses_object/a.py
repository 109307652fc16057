from writer_imports_module_that_uses_object.core import BOX
BOX.f(1)
