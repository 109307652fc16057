# flags: --function width
_sizes = {}


def _bump(table, key):
    table[key] = table.get(key, 0) + 1


def width(text: str) -> int:  # expect: suspect
    mine = _sizes
    _bump(mine, text)
    return _sizes[text]
