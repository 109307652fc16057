# flags: --function check
class Invalid(Exception):
    def __init__(self, n):
        self.n = n
_bad = set()
def check(n: int):  # expect: not-proved
    if n in _bad:
        raise Invalid
    if n < 0:
        _bad.add(n)
        raise Invalid(n)
    return n
