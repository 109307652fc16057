from .core import _conf
def set_rate(r: int):
    _conf["rate"] = r
