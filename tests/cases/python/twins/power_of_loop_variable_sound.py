# The exponents are not negative, so all the keys are integers.
_STEPS = []
for exponent in range(1, 9):
    _STEPS.append(2**exponent)
_labels = {}


def label(index: int, sign: int):  # expect: pure
    step = _STEPS[index] * sign * 0
    if step not in _labels:
        _labels[step] = str(step)
    return _labels[step]
