# flags: --all
def _memo(function):
    seen = {}

    def wrapper(*args, **kwargs):
        key = (args, tuple(sorted(kwargs.items())))
        if key not in seen:
            seen[key] = function(*args, **kwargs)
        return seen[key]

    return wrapper


@_memo
def f(**fields: int) -> str:  # expect: not-proved
    return ",".join(fields)
