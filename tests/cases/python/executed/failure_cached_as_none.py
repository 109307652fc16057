# flags: --execute --timeout 10 --function number
_seen = {}


def number(text: str):  # expect: impure half-updated-on-error
    if text in _seen:
        return _seen[text]
    try:
        _seen[text] = int(text)
    except ValueError:
        _seen[text] = None
        raise
    return _seen[text]
