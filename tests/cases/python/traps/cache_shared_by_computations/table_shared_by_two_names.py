# flags: --all
_squares = _cubes = {}


def cube(n: int) -> int:  # expect: not-proved
    return _cubes.setdefault(n, n**3)


def f(n: int) -> int:  # expect: not-proved
    return _squares.setdefault(n, n**2)
