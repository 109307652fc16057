# Like dict_order_lost.py, but the result is computed from the key, a tuple that keeps the order.
# flags: --all
_seen = {}


def f(fields: dict[str, int]) -> str:  # expect: proved
    key = tuple(fields)
    return _seen.setdefault(key, ",".join(key))
