from .core import _B
class E(_B):
    A = 3
