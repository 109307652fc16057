# flags: --function check
_bad = set()
def check(n: int):  # expect: not-proved
    if n in _bad:
        raise UnicodeDecodeError("bad")
    if n < 0:
        _bad.add(n)
        raise UnicodeDecodeError("ascii", b"", 0, 1, "bad")
    return n
