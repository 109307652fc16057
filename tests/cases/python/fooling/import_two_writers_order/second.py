from .base import rates
rates["now"] = 2
