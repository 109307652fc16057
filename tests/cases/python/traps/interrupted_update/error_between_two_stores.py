# flags: --all
_key = _value = None


def f(n: int) -> int:  # expect: not-proved
    global _key, _value
    if _key != n:
        _key = n
        _value = (1, 2, 3)[n]
    return _value
