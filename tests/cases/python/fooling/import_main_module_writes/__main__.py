from .core import _conf
_conf["rate"] = 2
