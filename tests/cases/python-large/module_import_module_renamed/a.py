from importlib import import_module as load
def poke(): load('module_import_module_renamed.core')._rate = 3
