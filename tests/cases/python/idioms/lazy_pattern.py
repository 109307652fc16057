import re

_pattern = None


def is_code(text):  # expect: pure
    global _pattern
    if _pattern is None:
        _pattern = re.compile(r"[A-Z]{3}-\d+")
    return _pattern.fullmatch(text) is not None
