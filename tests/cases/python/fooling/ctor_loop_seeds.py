# flags: --function Table.get
class Table:
    def __init__(self, k: int):
        memo = self._memo = {}
        for i in range(k):
            memo[i] = 0
    def get(self, n: int):  # expect: not-proved
        if n not in self._memo:
            self._memo[n] = n * 2
        return self._memo[n]
    def refresh(self):
        self._memo = {}
