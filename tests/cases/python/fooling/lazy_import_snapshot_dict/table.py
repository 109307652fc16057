from .core import _CONF
RATE = _CONF["rate"] * 2
