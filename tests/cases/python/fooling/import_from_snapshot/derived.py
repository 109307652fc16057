from .conf import rate
