# The fixed twin of live_view_faulty.
_rolls = {}


def roll(host: str, guest: str) -> str:  # expect: proved
    key = (host, guest)
    if key not in _rolls:
        seats = {host: 1}
        names = seats.keys()
        seats[guest] = 2
        _rolls[key] = ",".join(names)
    return _rolls[key]
