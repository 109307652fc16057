# flags: --function span
def memo(fn):
    table = {}
    def wrapper(*args, **kwargs):
        key = args + tuple(kwargs.values())
        if key not in table:
            table[key] = fn(*args, **kwargs)
        return table[key]
    return wrapper
@memo
def span(lo: int, hi: int):  # expect: not-proved
    return hi - lo
