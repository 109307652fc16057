# flags: --function Maths.cube
class Maths:
    def __init__(self):
        self._sq = self._cu = {}
    def square(self, n: int):
        return self._sq.setdefault(n, n * n)
    def cube(self, n: int):  # expect: not-proved
        return self._cu.setdefault(n, n * n * n)
