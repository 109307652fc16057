# flags: --function Quote.total
import dataclasses

@dataclasses.dataclass
class Quote:
    qty: int
    _total: int | None = dataclasses.field(default=None, init=False)
    def __post_init__(self):
        if self.qty > 5:
            self._total = 1
    def total(self):  # expect: not-proved
        if self._total is None:
            self._total = self.qty * 2
        return self._total
    def refresh(self):
        self._total = None
