# The generator reads its variable when it runs, not when it is made.
_heights = {}


def climb(rungs: int, gap: int) -> int:  # expect: not-proved
    key = rungs
    if key not in _heights:
        rise = 1
        levels = (rung * rise for rung in range(rungs))
        rise = gap
        _heights[key] = sum(levels)
    return _heights[key]
