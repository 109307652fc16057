# flags: --function Base.scale
class Base:
    _memo = {}
    def __init__(self, k: int):
        self._k = k
        self._memo = {}
    def scale(self, n: int):  # expect: not-proved
        if n not in self._memo:
            self._memo[n] = n * self._k
        return self._memo[n]
class Light(Base):
    def __init__(self, k: int):
        self._k = k
