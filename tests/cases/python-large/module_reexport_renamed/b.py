from .a import impl
def poke(): impl._rate = 3
