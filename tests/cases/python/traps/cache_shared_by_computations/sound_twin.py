# Like table_shared_by_two_names.py, but each key holds the exponent too.
# flags: --all
_squares = _cubes = {}


def cube(n: int) -> int:  # expect: proved
    return _cubes.setdefault((n, 3), n**3)


def f(n: int) -> int:  # expect: proved
    return _squares.setdefault((n, 2), n**2)
