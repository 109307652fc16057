_seen = {}


def vowels(text: str) -> int:  # expect: pure
    if not (count := _seen.get(text)):
        count = _seen[text] = sum(c in "aeiou" for c in text)
    return count
