_routes: dict[str, int] = {}


def count_routes(east: int, north: int) -> int:  # expect: pure
    """Number of shortest walks across a street grid."""
    if east < 0 or north < 0:
        raise ValueError("block counts cannot be negative")
    key = f"{east:d}x{north:d}"
    if key in _routes:
        return _routes[key]
    total = 1
    for step in range(1, east + 1):
        total = total * (north + step) // step
    _routes[key] = total
    return total
