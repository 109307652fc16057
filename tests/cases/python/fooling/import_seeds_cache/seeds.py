from . import core
core._c.update({3: 10})
