# Only a string gets past the test, so the key is exact.
_labels = {}


def _label(value):
    if value not in _labels:
        _labels[value] = repr(value)
    return _labels[value]


def describe(value: str | float):  # expect: pure
    return _label(value) if type(value) is str else None
