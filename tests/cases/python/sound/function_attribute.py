def cube(n: int) -> int:  # expect: pure
    if n not in cube.seen:
        cube.seen[n] = n**3
    return cube.seen[n]


cube.seen = {}
