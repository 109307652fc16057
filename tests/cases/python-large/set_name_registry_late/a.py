from .core import _F
class P:
    x = _F()
