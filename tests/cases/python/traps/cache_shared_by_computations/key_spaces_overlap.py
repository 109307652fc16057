# flags: --all --timeout 1
_seen = {}


def negative(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(str(n), -n)


def f(text: str) -> int:  # expect: not-proved
    return _seen.setdefault(text, len(text))
