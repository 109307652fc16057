from collections import defaultdict

_seen = defaultdict(dict)


def power(base: int, exponent: int) -> int:  # expect: pure
    row = _seen[base]
    if exponent not in row:
        row[exponent] = base * exponent
    return row[exponent]
