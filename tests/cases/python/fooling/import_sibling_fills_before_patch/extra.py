from .core import RATES
RATES["b"] = 5
