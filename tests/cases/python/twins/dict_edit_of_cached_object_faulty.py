# The cached object is edited through vars().
# flags: --function=teeth
from functools import lru_cache


class _Gear:
    def __init__(self, cogs: int):
        self.cogs = cogs


@lru_cache(maxsize=None)
def _gear(size: int) -> _Gear:
    return _Gear(size * 8)


def trial(size: int, cogs: int) -> int:
    fields = vars(_gear(size))
    fields["cogs"] = cogs
    return len(fields)


def teeth(size: int) -> int:  # expect: not-proved
    return _gear(size).cogs
