# flags: --execute --timeout 10 --function pad
import functools


def memo(f):
    seen = {}

    @functools.wraps(f)
    def wrapper(*args, **kwargs):
        if args not in seen:
            seen[args] = f(*args, **kwargs)
        return seen[args]

    return wrapper


@memo
def pad(text: str, width: int = 8) -> str:  # expect: impure key-omits-argument
    return text.ljust(width)
