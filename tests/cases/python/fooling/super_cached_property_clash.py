# flags: --function Base.size
import functools

class Base:
    def __init__(self, n: int):
        self._n = n
    @functools.cached_property
    def size(self):  # expect: not-proved
        return self._n
class Padded(Base):
    @functools.cached_property
    def size(self):
        return super().size + 1
    def raw(self):
        return super().size
