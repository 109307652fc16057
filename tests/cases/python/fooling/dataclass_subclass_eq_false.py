# flags: --function Box.volume
import functools
import dataclasses

@dataclasses.dataclass(frozen=True)
class Rect:
    w: int
@dataclasses.dataclass(frozen=True, eq=False)
class Box(Rect):
    d: int
    @functools.lru_cache(maxsize=None)
    def volume(self):  # expect: not-proved
        return self.w * self.d
