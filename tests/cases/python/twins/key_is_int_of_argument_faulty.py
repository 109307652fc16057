# A quotient may have a fraction, which `int` loses.
_cubes = {}


def cube(length, scale):  # expect: not-proved
    step = length / scale
    key = int(step)
    if key not in _cubes:
        _cubes[key] = pow(step, 3)
    return _cubes[key]
