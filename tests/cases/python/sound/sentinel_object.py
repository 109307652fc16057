_MISSING = object()
_seen = {}


def parse(text: str):  # expect: pure
    value = _seen.get(text, _MISSING)
    if value is _MISSING:
        value = _seen[text] = int(text) if text.isdigit() else None
    return value
