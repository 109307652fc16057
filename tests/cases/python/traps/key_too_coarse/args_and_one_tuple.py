# flags: --all --timeout 1
def _memo(function):
    seen = {}

    def wrapper(*args):
        key = args[0] if len(args) == 1 else args
        return seen.setdefault(key, function(*args))

    return wrapper


@_memo
def f(*parts):  # expect: not-proved
    return len(parts)
