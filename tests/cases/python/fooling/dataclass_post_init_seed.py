# flags: --function Quote.total
import dataclasses

@dataclasses.dataclass
class Quote:
    qty: int
    _memo: dict = dataclasses.field(default_factory=dict, init=False)
    def __post_init__(self):
        if self.qty > 5:
            self._memo[0] = 1
    def total(self, p: int):  # expect: not-proved
        if p not in self._memo:
            self._memo[p] = p * self.qty
        return self._memo[p]
    def refresh(self):
        self._memo.clear()
