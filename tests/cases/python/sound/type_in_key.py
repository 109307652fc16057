_names = {}


def name(value: int | bool | float) -> str:  # expect: pure
    key = (type(value), value)
    if key not in _names:
        _names[key] = type(value).__name__
    return _names[key]
