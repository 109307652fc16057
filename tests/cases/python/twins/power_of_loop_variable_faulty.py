# The exponents start below zero, so a key may be `0.0` or `-0.0`.
_STEPS = []
for exponent in range(-1, 9):
    _STEPS.append(2**exponent)
_labels = {}


def label(index: int, sign: int):  # expect: not-proved
    step = _STEPS[index] * sign * 0
    if step not in _labels:
        _labels[step] = str(step)
    return _labels[step]
