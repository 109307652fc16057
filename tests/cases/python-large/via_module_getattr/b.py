from . import a
def poke(): a.config.rate = 3
