# flags: --all
_bad = set()


def f(text: str) -> int:  # expect: not-proved
    if text in _bad:
        raise KeyError(text)
    try:
        return int(text)
    except ValueError:
        _bad.add(text)
        raise
