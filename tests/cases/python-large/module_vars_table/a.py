from . import core
def _reset(m):
    for v in list(vars(m).values()):
        if type(v) is dict and 'k' in v: v['k'] = 3
def poke(): _reset(core)
