def poke():
    from importlib import import_module
    import_module('module_local_import_module.core')._rate = 3
