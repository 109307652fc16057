# A shift gives an integer, so `int` loses nothing.
_cubes = {}


def cube(length, scale):  # expect: pure
    step = length >> scale
    key = int(step)
    if key not in _cubes:
        _cubes[key] = pow(step, 3)
    return _cubes[key]
