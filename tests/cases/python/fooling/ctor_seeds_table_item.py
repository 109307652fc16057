# flags: --function Fib.get
class Fib:
    def __init__(self):
        self._memo = {}
        self._memo[0] = 1
    def get(self, n: int):  # expect: not-proved
        if n not in self._memo:
            self._memo[n] = n * 2
        return self._memo[n]
    def refresh(self):
        self._memo.clear()
