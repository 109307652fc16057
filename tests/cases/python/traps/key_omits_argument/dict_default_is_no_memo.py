# flags: --all
_seen = {}


def f(word: str, aliases: dict[str, str] = {}) -> str:  # expect: not-proved
    if word not in _seen:
        _seen[word] = aliases.get(word, word)
    return _seen[word]
