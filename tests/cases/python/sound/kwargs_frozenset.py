def memo(f):
    seen = {}

    def wrapper(*args, **kwargs):
        key = args, frozenset(kwargs.items())
        try:
            return seen[key]
        except KeyError:
            value = seen[key] = f(*args, **kwargs)
            return value

    return wrapper


@memo
def margin(left: int = 0, right: int = 0) -> int:  # expect: pure
    return left - right
