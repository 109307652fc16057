# flags: --all --timeout 1
_key = _value = None


def f(x: float) -> str:  # expect: not-proved
    global _key, _value
    if x != _key:
        _key, _value = x, repr(x)
    return _value
