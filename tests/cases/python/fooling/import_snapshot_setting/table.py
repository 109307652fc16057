from . import core
RATE = core._rate * 2
