# flags: --function parse
_c = {}
def parse(s: str):  # expect: not-proved
    err = None
    if s not in _c:
        try:
            _c[s] = int(s)
        except ValueError as err:
            _c[s] = 0
    return _c[s] if err is None else _c[s]
