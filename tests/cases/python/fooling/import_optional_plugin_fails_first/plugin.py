from . import _rates
_rates["now"] = 2
