# A module that the target never imports uses the same decorator.
from .keep import keep


@keep
def minutes(count: int) -> int:  # expect: not-proved
    return count * 60
