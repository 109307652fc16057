# flags: --function Quote.total
import dataclasses

@dataclasses.dataclass
class Quote:
    qty: int
    memo: dict = dataclasses.field(default_factory=dict)
    def total(self, p: int):  # expect: not-proved
        if p not in self.memo:
            self.memo[p] = p * self.qty
        return self.memo[p]
def twin(q: Quote):
    return Quote(q.qty + 1, q.memo)
