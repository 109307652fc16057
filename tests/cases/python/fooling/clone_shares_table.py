# flags: --function Scaler.scale
class Scaler:
    def __init__(self, k: int):
        self._k = k
        self._memo = {}
    def scale(self, n: int):  # expect: not-proved
        if n not in self._memo:
            self._memo[n] = n * self._k
        return self._memo[n]
    def with_factor(self, k: int):
        other = Scaler(k)
        other._memo = self._memo
        return other
