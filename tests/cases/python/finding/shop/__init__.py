from .rates import rate as rate
