# Like modulo_of_negative.py, but the key holds the sign too.
# flags: --all
_seen = {}


def f(n: int) -> bool:  # expect: proved
    return _seen.setdefault((n < 0, n % 4 == 3), n < 0 and n % 4 == 3)
