import math

_CENTS_PER_STEP = {"local": 40, "national": 75, "overseas": 190}
_quotes = {}


def postage(grams: int, zone: str, tracked: bool = False) -> int:  # expect: pure
    key = (grams, zone, tracked)
    try:
        return _quotes[key]
    except KeyError:
        cents = math.ceil(grams / 50) * _CENTS_PER_STEP[zone]
        if tracked:
            cents += 250
        _quotes[key] = cents
        return cents
