_seen = {}


def title(text: str) -> str:  # expect: pure
    return _seen.get(text) or _seen.setdefault(text, text.title())
