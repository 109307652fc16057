_last = (None, None)


def length(text: str) -> int:  # expect: pure
    global _last
    if _last[0] != text:
        _last = (text, len(text))
    return _last[1]
