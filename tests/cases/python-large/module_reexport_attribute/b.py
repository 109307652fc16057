from . import a
def poke(): a.impl._rate = 3
