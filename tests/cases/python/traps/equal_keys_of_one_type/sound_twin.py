# Like last_float_key.py, but the key is the text, which tells `0.0` from `-0.0`.
# flags: --all --timeout 1
_key = _value = None


def f(x: float) -> str:  # expect: proved
    global _key, _value
    if repr(x) != _key:
        _key, _value = repr(x), repr(x)
    return _value
