from functools import wraps


def _keep_latest(func):
    seen = None
    answer = None

    @wraps(func)
    def wrapper(*args):
        nonlocal seen, answer
        if args != seen:
            seen = args
            answer = func(*args)
        return answer

    return wrapper


@_keep_latest
def minutes_since_midnight(clock: str) -> int:  # expect: suspect half-updated-on-error
    hours, minutes = map(int, clock.split(":"))
    if not (0 <= hours < 24 and 0 <= minutes < 60):
        raise ValueError(f"no such time: {clock}")
    return hours * 60 + minutes
