from . import insects
