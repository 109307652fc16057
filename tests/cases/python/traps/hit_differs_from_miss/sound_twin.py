# Like base_class_handler.py, but the handler stores what it returns.
# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: proved
    try:
        return _seen[n]
    except LookupError:
        _seen[n] = n + 1
        return n + 1
