# Clients may assign a public module variable.
# flags: --public-fields
SPOONS = 2
_pots = {}


def brew(cups: int) -> int:  # expect: not-proved
    key = cups
    if key not in _pots:
        _pots[key] = cups * SPOONS
    return _pots[key]
