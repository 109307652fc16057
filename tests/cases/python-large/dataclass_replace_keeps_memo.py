# flags: --function Quote.total
import dataclasses

@dataclasses.dataclass
class Quote:
    qty: int
    _memo: dict = dataclasses.field(default_factory=dict)
    def total(self, p: int):  # expect: not-proved
        if p not in self._memo:
            self._memo[p] = p * self.qty
        return self._memo[p]
    def more(self):
        return dataclasses.replace(self, qty=self.qty + 1)
