from . import core
level = 2
