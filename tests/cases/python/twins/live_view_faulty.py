# A view shows what is stored after it was taken.
_rolls = {}


def roll(host: str, guest: str) -> str:  # expect: not-proved
    key = host
    if key not in _rolls:
        seats = {host: 1}
        names = seats.keys()
        seats[guest] = 2
        _rolls[key] = ",".join(names)
    return _rolls[key]
