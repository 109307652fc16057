import functools
@functools.cache
def width(value, extra):
    return len(str(value)) + extra
