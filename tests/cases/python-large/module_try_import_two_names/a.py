try: import _nothing_here as impl
except ImportError: from . import core as impl
def poke(): impl._rate = 3
