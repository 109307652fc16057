# flags: --function pack
def memo(fn):
    table = {}
    def wrapper(*args, **kwargs):
        key = args + tuple(kwargs.items())
        if key not in table:
            table[key] = fn(*args, **kwargs)
        return table[key]
    return wrapper
@memo
def pack(a, b=0):  # expect: not-proved
    return (a, b)
