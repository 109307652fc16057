# flags: --function Shape.area
import functools
import dataclasses

@dataclasses.dataclass(frozen=True)
class Shape:
    w: int
    h: int = dataclasses.field(default=1, compare=False)
    @functools.lru_cache(maxsize=None)
    def area(self):  # expect: not-proved
        return self.w * self.h
