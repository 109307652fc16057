# flags: --function Point.norm
import dataclasses

_seen = set()
@dataclasses.dataclass(frozen=True)
class Point:
    x: int
    def norm(self):  # expect: not-proved
        if self.x not in _seen:
            _seen.add(self.x)
            self.hint = 1
        return self.x
