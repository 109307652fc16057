"""Two caches. One of them forgets an argument."""

_quotes: dict[int, int] = {}
_parcels: dict[tuple[int, int], int] = {}


def quote(grams: int, express: bool) -> int:
    if grams not in _quotes:
        cents = 300 + grams // 10
        _quotes[grams] = 2 * cents if express else cents
    return _quotes[grams]


def parcels(items: int, per_parcel: int) -> int:
    key = (items, per_parcel)
    if key not in _parcels:
        _parcels[key] = -(-items // per_parcel)
    return _parcels[key]
