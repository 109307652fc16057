# flags: --execute --timeout 5 --function area
import math
from functools import cache


@cache
def area(radius: float) -> float:  # expect: not-impure
    return math.pi * radius * radius
