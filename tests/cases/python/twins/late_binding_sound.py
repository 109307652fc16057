# The fixed twin of late_binding_faulty.
_heights = {}


def climb(rungs: int, gap: int) -> int:  # expect: proved
    key = (rungs, gap)
    if key not in _heights:
        rise = 1
        levels = (rung * rise for rung in range(rungs))
        rise = gap
        _heights[key] = sum(levels)
    return _heights[key]
