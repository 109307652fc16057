# Like error_between_two_stores.py, but the store that can fail comes first.
# flags: --all
_key = _value = None


def f(n: int) -> int:  # expect: proved
    global _key, _value
    if _key != n:
        _value = (1, 2, 3)[n]
        _key = n
    return _value
