from . import core as impl
