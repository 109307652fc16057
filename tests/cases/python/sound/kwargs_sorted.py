import functools


def memo(f):
    seen = {}

    @functools.wraps(f)
    def wrapper(*args, **kwargs):
        key = (args, tuple(sorted(kwargs.items())))
        if key not in seen:
            seen[key] = f(*args, **kwargs)
        return seen[key]

    return wrapper


@memo
def pad(text: str, width: int = 8) -> str:  # expect: pure
    return text.ljust(width)
