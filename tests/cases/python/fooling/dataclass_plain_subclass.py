# flags: --function Box.volume
import functools
import dataclasses

@dataclasses.dataclass(frozen=True)
class Rect:
    w: int
class Box(Rect):
    def __init__(self, w: int, d: int):
        super().__init__(w)
        self.d = d
    @functools.lru_cache(maxsize=None)
    def volume(self):  # expect: not-proved
        return self.w * self.d
