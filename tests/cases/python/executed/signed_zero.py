# flags: --execute --timeout 10 --function direction
import math
from functools import cache


@cache
def direction(x: float) -> float:  # expect: impure key-loses-information
    return math.copysign(1.0, x)
