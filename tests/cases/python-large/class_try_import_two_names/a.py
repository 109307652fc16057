try: from json import Nope as C
except ImportError: from .core import _Cfg as C
def poke(): C.rate = 3
