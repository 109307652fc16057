from .core import price
B = price("b")
