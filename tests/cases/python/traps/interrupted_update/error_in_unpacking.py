# flags: --all --timeout 1
_key = _left = _right = None


def f(text: str) -> str:  # expect: not-proved
    global _key, _left, _right
    if _key != text:
        _key, (_left, _right) = text, text.split(":")
    return _left
