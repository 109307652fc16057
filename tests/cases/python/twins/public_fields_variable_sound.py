# The fixed twin of public_fields_variable_faulty.
# flags: --public-fields
SPOONS = 2
_pots = {}


def brew(cups: int) -> int:  # expect: proved
    key = (cups, SPOONS)
    if key not in _pots:
        _pots[key] = cups * SPOONS
    return _pots[key]
