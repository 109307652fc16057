def poke(): __import__('module_dunder_import.core').core._rate = 3
