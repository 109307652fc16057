from . import core
def __getattr__(n):
    if n == 'config': return core._cfg
    raise AttributeError(n)
