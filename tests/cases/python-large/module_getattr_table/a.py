from . import core
def _at(m, n): return getattr(m, n)
def poke(): _at(core, '_t')['k'] = 3
