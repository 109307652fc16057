# Each byte is an index of the table, so filling it cannot raise.
_DIGITS = b"0123456789abcdef"
_values = None


def value_of(code: int):  # expect: pure
    global _values
    if _values is None:
        _values = [-1] * 256
        for value, digit in enumerate(_DIGITS):
            _values[digit] = value
    return _values[code]
