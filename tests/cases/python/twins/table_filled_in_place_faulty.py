# The table is too short, and the call that finds that out leaves it half filled.
_DIGITS = b"0123456789abcdef"
_values = None


def value_of(code: int):  # expect: not-proved
    global _values
    if _values is None:
        _values = [-1] * 64
        for value, digit in enumerate(_DIGITS):
            _values[digit] = value
    return _values[code]
