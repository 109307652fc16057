_table = None


def _build():
    table = []
    for n in range(256):
        table.append(bin(n).count("1"))
    return table


def ones(byte: int) -> int:  # expect: pure
    global _table
    if _table is None:
        _table = _build()
    return _table[byte]
