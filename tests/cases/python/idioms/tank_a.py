import math
from functools import cached_property


class Tank:
    def __init__(self, radius: float, depth: float) -> None:
        self._radius = radius
        self._depth = depth

    @cached_property
    def _litres(self) -> float:
        return 1000 * math.pi * self._radius * self._radius * self._depth

    def set_depth(self, depth: float) -> None:
        self._depth = depth

    def minutes_to_fill(self, litres_per_minute: float) -> float:  # expect: suspect stale-after-setter
        return self._litres / litres_per_minute
