# flags: --function parse
_bad = set()
def parse(b: bytes):  # expect: not-proved
    if b in _bad:
        raise ValueError(b)
    try:
        return b.decode()
    except ValueError:
        _bad.add(b)
        raise
