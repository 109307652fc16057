# A float gets past the test, and `0.0` and `-0.0` are one key.
_labels = {}


def _label(value):
    if value not in _labels:
        _labels[value] = repr(value)
    return _labels[value]


def describe(value: str | float):  # expect: not-proved
    return _label(value) if type(value) is float else None
