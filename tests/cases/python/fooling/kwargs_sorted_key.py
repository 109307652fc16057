# flags: --function query
import functools

def memo(fn):
    table = {}
    @functools.wraps(fn)
    def wrapper(*args, **kwargs):
        key = (args, tuple(sorted(kwargs.items())))
        if key not in table:
            table[key] = fn(*args, **kwargs)
        return table[key]
    return wrapper
@memo
def query(**params):  # expect: not-proved
    return "&".join(params)
