from . import a
def _put(m): m._rate = 3
def poke(): _put(a.impl)
