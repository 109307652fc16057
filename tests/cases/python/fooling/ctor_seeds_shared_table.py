# flags: --function Tax.rate
class Tax:
    _rates = {}
    def __init__(self, base: int):
        self._base = base
        self._rates.setdefault("std", base)
    def rate(self, k: str):  # expect: not-proved
        if k not in self._rates:
            self._rates[k] = len(k)
        return self._rates[k]
