# flags: --all --timeout 1
_last = _text = None


def f(fields: dict[str, int]) -> str:  # expect: not-proved
    global _last, _text
    if fields != _last:
        _last, _text = dict(fields), ",".join(fields)
    return _text
