# flags: --function convert
_c = {}
def convert(text, kind):  # expect: not-proved
    if text not in _c:
        _c[text] = len(text) if kind is int else text
    return _c[text]
