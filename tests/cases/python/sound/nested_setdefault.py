_seen = {}


def join(left: str, right: str) -> str:  # expect: pure
    row = _seen.setdefault(left, {})
    if right not in row:
        row[right] = left + "-" + right
    return row[right]
